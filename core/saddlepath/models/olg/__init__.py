"""Overlapping generations in up to three countries (Ludwig 2004)."""

from saddlepath.models.olg.economy import OLG

__all__ = ["OLG"]
