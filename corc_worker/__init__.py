"""The worker: one agent for each owned partition, and the processes that solve them."""
