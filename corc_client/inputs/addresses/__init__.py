"""From addresses as people type them to positions."""
