"""What the rain and water routes and pages share."""
