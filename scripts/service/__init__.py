"""Trials of the service: under simulated faults, and shared among jobs."""
