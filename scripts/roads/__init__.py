"""Invented maps, a real OSRM on loopback, and the benchmarks of roads."""
