"""Steady states, perturbation, stacked time and the global methods."""
