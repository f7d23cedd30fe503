"""Solving and checking, from start to finish."""
