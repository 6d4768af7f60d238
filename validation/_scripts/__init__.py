"""Proving a user's own R script, and its port to Python. Private."""
