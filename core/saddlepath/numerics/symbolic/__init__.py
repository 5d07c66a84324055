"""Expressions as a shared graph, their derivatives, and their evaluation at many points at once."""
