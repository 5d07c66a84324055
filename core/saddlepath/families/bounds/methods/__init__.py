"""Occasionally binding constraints by news shocks (Holden 2016)."""
