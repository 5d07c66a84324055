"""Overlapping generations in up to three countries (Ludwig 2004)."""
