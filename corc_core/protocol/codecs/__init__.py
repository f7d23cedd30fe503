"""To and from protobuf. Its types go no further than these modules and the gRPC endpoints that call them."""
