"""From an OpenStreetMap file to a graph that obeys its traffic rules."""
