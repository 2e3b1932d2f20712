"""One reader or writer for each wire format: bytes to domain objects and back."""
