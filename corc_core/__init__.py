"""What client, server and worker share: the model, its measures and the wire format."""
