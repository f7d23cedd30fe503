"""What a driver is handed: a route sheet on paper, or a page for a phone."""
