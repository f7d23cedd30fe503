"""HTTP for programs, and the dispatcher's app."""
