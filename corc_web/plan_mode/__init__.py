"""VROOM's plan mode: the times and violations of routes whose steps are given."""
