"""VRPLIB and its relatives."""
