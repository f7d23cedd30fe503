"""A private server and its workers, here or on Ray."""
