"""Nonlinear deterministic simulation: all periods at once, or one after another."""
