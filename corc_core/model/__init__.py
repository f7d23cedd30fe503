"""What a job is about: the instance as stated, and the numbers that solvers work on."""
