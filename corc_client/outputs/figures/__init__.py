"""The evaluator's figures for a plan, laid out in the columns that the writers share."""
