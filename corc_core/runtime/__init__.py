"""What the three programs share as processes."""
