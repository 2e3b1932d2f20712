"""Builds the Lambda layer, and checks what was built."""
