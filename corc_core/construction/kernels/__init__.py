"""The compiled parts of construction."""
