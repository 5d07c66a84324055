"""Occasionally binding constraints by news shocks (Holden 2016)."""

from saddlepath.methods.bounds.method import Bounds

__all__ = ["Bounds"]
