"""The days of the app: their tables, their plans and their history."""
