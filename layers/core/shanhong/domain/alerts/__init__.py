"""Alerts as agencies exchange them, and how a chain of them becomes one warning."""
