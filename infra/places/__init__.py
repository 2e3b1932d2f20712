"""Builds the division table and the boundaries that `shanhong.places` reads."""
