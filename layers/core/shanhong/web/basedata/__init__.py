"""What the base-data routes and pages share."""
