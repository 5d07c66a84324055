"""Stochastic simulation and the endogenous grid."""
