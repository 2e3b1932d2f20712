"""Importing base data and files, and answering from them."""
