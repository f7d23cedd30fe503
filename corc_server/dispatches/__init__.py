"""The dispatches of a server: stored, loaded on demand, and changed one transaction at a time."""
