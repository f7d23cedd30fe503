"""One job, from its request through its search to its explained plan."""
