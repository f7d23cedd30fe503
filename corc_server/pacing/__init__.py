"""How many partitions a job has, whose turn it is, and for how long."""
