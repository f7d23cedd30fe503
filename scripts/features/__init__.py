"""Benchmarks of single features."""
