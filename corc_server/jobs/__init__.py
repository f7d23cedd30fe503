"""Every job's life, and its storage."""
