"""From a file's bytes to text, rows and numbers."""
