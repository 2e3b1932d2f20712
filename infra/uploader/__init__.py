"""The county-side uploader behind `shanhong send`. Standard library only."""
