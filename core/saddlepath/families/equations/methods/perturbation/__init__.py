"""Perturbation at orders 1 to 3, with pruning."""
