"""First-order autoregressions, which NumPy cannot vectorise."""

from saddlepath.base.arrays import Floats
from saddlepath.base.compiled import kernel


@kernel
def autoregress(innovations: Floats, persistence: float) -> Floats:
    """Accumulates in place: x(t) = persistence x(t-1) + innovation(t)."""
    for t in range(1, len(innovations)):
        for i in range(innovations.shape[1]):
            innovations[t, i] += persistence * innovations[t - 1, i]
    return innovations
