"""Invented base data, layers and pictures for the demo's counties."""
