"""CAP, QX/T 342, SZDB/Z 128 and the hydrology feed: bytes to alerts and back."""
