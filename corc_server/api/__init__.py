"""Where calls arrive: the two gRPC endpoints, their guard, and the metrics."""
