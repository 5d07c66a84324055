"""Compare the methods that solve dynamic economic models.

The names in ``__all__`` are the public interface; every submodule is private. They load on first
use, so that importing the package costs nothing.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"
__all__ = [
    "InputError",
    "Record",
    "decision_rule",
    "plot",
    "run_study",
    "solve",
    "solve_lcp",
    "solve_market",
    "to_pandas",
]

if TYPE_CHECKING:
    from saddlepath.base.errors import InputError
    from saddlepath.families.markets.public import solve_market
    from saddlepath.notebook.plots import plot
    from saddlepath.notebook.rules import decision_rule
    from saddlepath.notebook.tables import to_pandas
    from saddlepath.numerics.lcp.public import solve_lcp
    from saddlepath.study.batch import run_study, solve
    from saddlepath.study.record import Record

_HOMES = {
    "InputError": "base.errors",
    "Record": "study.record",
    "decision_rule": "notebook.rules",
    "plot": "notebook.plots",
    "to_pandas": "notebook.tables",
    "run_study": "study.batch",
    "solve": "study.batch",
    "solve_market": "families.markets.public",
    "solve_lcp": "numerics.lcp.public",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'saddlepath' has no attribute {name!r}")
    return getattr(import_module(f"saddlepath.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
