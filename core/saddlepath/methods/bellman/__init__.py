"""Methods for the Bellman equation on a grid."""

from saddlepath.methods.bellman.evolutionary import Evolutionary
from saddlepath.methods.bellman.exact import PolicyIteration, ValueIteration

__all__ = ["Evolutionary", "PolicyIteration", "ValueIteration"]
