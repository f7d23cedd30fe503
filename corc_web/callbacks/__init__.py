"""Signed HTTP callbacks for jobs and dispatches."""
