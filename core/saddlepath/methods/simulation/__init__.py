"""Stochastic simulation (Judd, Maliar and Maliar 2009, 2011)."""

from saddlepath.methods.simulation.method import Simulation

__all__ = ["Simulation"]
