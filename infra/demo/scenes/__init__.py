"""Each module with a `play(demo)` is a scene. Scenes run by their `ORDER`."""
