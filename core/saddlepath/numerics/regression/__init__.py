"""Fitting a response to polynomial terms, by every estimator of Judd, Maliar and Maliar (2009)."""

from saddlepath.numerics.regression.estimators import ESTIMATORS
from saddlepath.numerics.regression.fit import Fit, Regression

__all__ = ["ESTIMATORS", "Fit", "Regression"]
