"""The `shanhong` command."""
