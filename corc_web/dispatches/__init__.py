"""/v1/dispatches: the HTTP form of the server's DispatchService."""
