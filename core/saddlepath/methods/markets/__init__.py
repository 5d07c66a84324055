"""Tatonnement: methods for the market-clearing form."""

from saddlepath.methods.markets.methods import AndersonMixing, GaussSeidel, Gsqn

__all__ = ["AndersonMixing", "GaussSeidel", "Gsqn"]
