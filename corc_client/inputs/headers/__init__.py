"""What the headers of a table mean, by their words and units."""
