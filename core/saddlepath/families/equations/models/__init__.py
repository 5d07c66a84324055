"""Model files, and those that are built in."""
