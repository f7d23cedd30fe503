"""Who holds each customer and vehicle, and how partitions trade them."""
