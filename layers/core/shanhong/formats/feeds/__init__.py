"""Writers of the public feeds. They see a warning only as an `Entry`."""
