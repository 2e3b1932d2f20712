"""Shapefiles, zipped deliveries and the types of uploaded files."""
