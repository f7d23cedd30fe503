"""The workers, and sharing them among jobs."""
