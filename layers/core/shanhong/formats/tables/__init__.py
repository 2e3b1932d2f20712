"""Tables as people send them (xls, xlsx, CSV), read and written by their declaration."""
