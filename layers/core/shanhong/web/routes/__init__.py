"""The API, the feeds and the public pages. Each module with a `router` is mounted."""
