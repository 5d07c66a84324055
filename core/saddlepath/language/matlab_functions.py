"""The MATLAB functions that calibrations use. Each gives Octave's answer, or raises an error."""

from collections.abc import Callable
from typing import Any

import numpy as np

from saddlepath.base.arrays import Floats
from saddlepath.language.matlab_values import EPSILON, elementwise, matrix, real, scalar, shape, within_limit
from saddlepath.numerics.symbolic.operations import FUNCTIONS, special


def _filled(value: float) -> Callable[..., Floats]:
    def fill(*sizes: Any) -> Floats:
        wanted = np.concatenate([matrix(size).ravel() for size in sizes or (1.0,)])
        return np.full(within_limit(*np.broadcast_to(wanted, 2)), value)

    return fill


def _along(function: Callable[..., Any], **options: bool) -> Callable[..., Any]:
    def call(x: Any, dimension: float | None = None) -> Any:
        array = matrix(x) if dimension or matrix(x).shape != (0, 0) else np.empty((0, 1))
        return function(array, axis=int(dimension) - 1 if dimension else int(len(array) == 1), **options)

    return call


def _extreme(pairwise: Any) -> Callable[..., Any]:
    def call(a: Any, b: Any = None, dimension: float | None = None) -> Any:
        if b is not None and dimension is None:
            return elementwise(pairwise)(a, b)
        return _along(pairwise.reduce, keepdims=True)(a, dimension)

    return call


def _rounded(x: Any) -> Any:
    """Halves go away from zero."""
    whole = np.trunc(x)
    return whole + np.sign(x) * (np.abs(x - whole) >= 0.5)


def _modulus(x: Any, y: Any) -> Any:
    """Zero if x/y is whole but for rounding, as in mod(0.3, 0.1); and mod(x, 0) is x."""
    ratio = x / y
    divides = (y != np.round(y)) & (np.abs(ratio - np.round(ratio)) < EPSILON * np.abs(ratio))
    return np.where(y == 0, x, np.where(divides, 0.0, np.mod(x, y)))


def _spaced(first: Any, last: Any, count: Any = 100.0) -> Floats:
    (points,) = within_limit(scalar(count))
    return np.linspace(scalar(first) if points > 1 else scalar(last), scalar(last), points)


def _normal(name: str) -> Callable[..., Any]:
    function = FUNCTIONS[name]
    return elementwise(lambda x, mean=0.0, sd=1.0: function((x - mean) / sd) / (sd if name == "normpdf" else 1))


def _same_text(a: Any, b: Any) -> Any:
    cell, text = (a, b) if isinstance(a, list) else (b, a)
    if isinstance(cell, list):
        if isinstance(text, list):
            raise ValueError("it compares a cell only with one text")
        return np.array([isinstance(entry, str) and entry == text for entry in cell], dtype=bool).reshape(shape(cell))
    return isinstance(a, str) and isinstance(b, str) and a == b


def _number_as_text(x: Any) -> str:
    if scalar(x) != int(x):
        raise ValueError("only whole numbers can be made text")
    return str(int(x))


def _repeated(x: Any, *times: Any) -> Floats:
    counts = _filled(0)(*times).shape
    within_limit(*counts, matrix(x).size)
    return np.tile(matrix(x), counts)


LIBRARY: dict[str, Callable[..., Any]] = {
    **{name: elementwise(real(function)) for name, function in FUNCTIONS.items()},
    **{name: elementwise(real(getattr(np, name))) for name in ("log2", "log1p", "power")},
    **{name: elementwise(getattr(np, name)) for name in ("floor", "ceil", "expm1", "isnan")},
    **{name: _along(getattr(np, name), keepdims=True) for name in ("sum", "prod", "mean", "any", "all")},
    **{name: _along(getattr(np, name)) for name in ("cumsum", "cumprod")},
    **{name: _normal(name) for name in ("normcdf", "normpdf")},
    "ln": elementwise(real(np.log)),
    "fix": elementwise(np.trunc),
    "round": elementwise(_rounded),
    "mod": elementwise(_modulus),
    "gamma": elementwise(real(special("gamma"))),
    "norminv": elementwise(lambda p, mean=0.0, sd=1.0: mean + sd * special("ndtri")(p)),
    "logncdf": elementwise(lambda x, mean=0.0, sd=1.0: FUNCTIONS["normcdf"]((np.log(x) - mean) / sd)),
    "max": _extreme(np.fmax),
    "min": _extreme(np.fmin),
    "zeros": _filled(0.0),
    "ones": _filled(1.0),
    **dict.fromkeys(("NaN", "nan"), _filled(np.nan)),
    "eye": lambda *sizes: np.eye(*_filled(0)(*sizes).shape),
    "linspace": _spaced,
    "repmat": _repeated,
    "diag": lambda x: _filled(0)(np.float64(np.size(x))) + np.diagflat(x) if 1 in shape(x) else np.diag(x)[:, None],
    "inv": lambda x: np.linalg.inv(matrix(x)),
    "chol": lambda x: np.linalg.cholesky(matrix(x).T).T,
    "length": lambda x: max(shape(x)) if all(shape(x)) else 0,
    "numel": lambda x: np.prod(shape(x)),
    "size": lambda x, dimension=None: np.array(shape(x), float) if dimension is None else shape(x)[int(dimension) - 1],
    "isempty": lambda x: not all(shape(x)),
    "find": lambda x: np.flatnonzero(matrix(x).T).reshape((1, -1) if len(matrix(x)) == 1 else (-1, 1)) + 1.0,
    "strcmp": _same_text,
    "strmatch": lambda text, cell, exact=None: np.array(
        [at for at, entry in enumerate(cell, 1) if entry == text or (not exact and entry.startswith(text))], float
    )[:, None],
    "deblank": lambda text: text.rstrip(),
    "strtrim": lambda text: text.strip(),
    **dict.fromkeys(("num2str", "int2str"), _number_as_text),
}
