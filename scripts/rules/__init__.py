"""The benchmark of windows, depots and the other rules."""
