"""What the Lambda functions do with their events: AWS shapes in, use cases called, metrics out."""
