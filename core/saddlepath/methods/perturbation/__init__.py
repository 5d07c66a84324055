"""Perturbation at orders 1 to 3, with pruning."""

from saddlepath.methods.perturbation.method import Perturbation

__all__ = ["Perturbation"]
