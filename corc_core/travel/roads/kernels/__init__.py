"""The compiled loops of the road engine."""
