"""The duty console. Each module with a `router` is mounted."""
