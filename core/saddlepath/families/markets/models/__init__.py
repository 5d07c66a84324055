"""Overlapping generations, and a user's own map."""
