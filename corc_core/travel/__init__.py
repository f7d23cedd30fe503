"""How far and how long it is between places."""
