"""The server: job service, partitioners, advert broker, ownership ledger and plan assembler."""
