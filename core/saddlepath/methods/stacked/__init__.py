"""Nonlinear deterministic simulation: all periods at once, or one after another."""

from saddlepath.methods.stacked.methods import PeriodByPeriod, Stacked

__all__ = ["PeriodByPeriod", "Stacked"]
