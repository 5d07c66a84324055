"""Stochastic simulation (Judd, Maliar and Maliar 2009, 2011)."""
