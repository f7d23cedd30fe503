"""Running and timing corc-web."""
