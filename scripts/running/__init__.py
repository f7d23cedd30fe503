"""Days of random events, replanned after each."""
