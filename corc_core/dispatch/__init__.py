"""A plan in use. Its state is a function of the plan, a log of events and the time, and replanning starts from it."""
