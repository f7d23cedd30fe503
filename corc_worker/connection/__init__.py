"""The stream to the server."""
