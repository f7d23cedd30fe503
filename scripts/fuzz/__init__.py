"""Fuzz the readers: `python -m scripts.fuzz --help`."""
