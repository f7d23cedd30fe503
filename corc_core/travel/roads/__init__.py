"""Travel along real roads: from a map file, or from an OSRM server."""
