"""Solving nonlinear equations F(x) = 0, one iterate at a time."""
