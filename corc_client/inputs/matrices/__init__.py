"""The user's own distances and durations."""
