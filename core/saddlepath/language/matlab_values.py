"""MATLAB's values and the functions on them that calibrations use.

A value is a float64, a two-dimensional array, a string, a cell (list) or a struct (dict).
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np

from saddlepath.base.arrays import Floats
from saddlepath.language.budget import MAX_ELEMENTS
from saddlepath.numerics.symbolic.operations import COMPARISONS, FUNCTIONS, special

ALL = slice(None)
CONSTANTS = {
    name: np.float64(value)
    for names, value in {
        "pi": np.pi,
        "eps": np.finfo(float).eps,
        "Inf inf": np.inf,
        "NaN nan": np.nan,
        "true": 1,
        "false isoctave": 0,
    }.items()
    for name in names.split()
}


def matrix(value: Any) -> Any:
    if not isinstance(value, float | np.ndarray):
        raise TypeError("it needs numbers")
    return np.atleast_2d(value)


def tidied(value: Any) -> Any:
    """One number is never an array. Arrays of truth values stay so, since they index differently."""
    if isinstance(value, np.ndarray) and value.size != 1:
        return np.atleast_2d(value)
    if isinstance(value, np.ndarray) and value.dtype == bool:
        return value.reshape(1, 1)
    return value if isinstance(value, str | list | dict) else np.float64(np.asarray(value).item())


def scalar(value: Any) -> np.float64:
    if matrix(value).size != 1:
        raise ValueError("it needs one number, not an array")
    return np.float64(matrix(value).item())


def truth(value: Any) -> bool:
    return bool(value) if isinstance(value, str) else bool(matrix(value).size and matrix(value).all())


def _within_limit(*sizes: Any) -> tuple[int, ...]:
    if not np.prod(np.maximum(sizes, 1), dtype=float) <= MAX_ELEMENTS:
        raise ValueError(f"an array may have at most {MAX_ELEMENTS:,} elements")
    return tuple(max(int(size), 0) for size in sizes)


def _elementwise(function: Callable[..., Any]) -> Callable[..., Any]:
    def call(*arguments: Any) -> Any:
        if all(isinstance(argument, float) for argument in arguments):
            return function(*arguments)
        arrays = [matrix(argument).astype(float) for argument in arguments]
        _within_limit(*np.broadcast_shapes(*(array.shape for array in arrays)))
        return function(*arrays)

    return call


def _product(a: Any, b: Any) -> Any:
    if matrix(a).size == 1 or matrix(b).size == 1:
        return 1.0 * a * b
    _within_limit(len(a), b.shape[1])
    return 1.0 * a @ b


def _power(a: Any, b: Any) -> Any:
    if matrix(a).size == 1 or scalar(b) != int(b):
        return scalar(a) ** scalar(b)
    return np.linalg.matrix_power(a, int(b))


ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv, "^": operator.pow}
BINARY: dict[str, Callable[[Any, Any], Any]] = {
    **{sign: _elementwise(ARITHMETIC[sign[-1]]) for sign in ("+", "-", ".*", "./", ".^")},
    **{sign: _elementwise(function) for sign, function in COMPARISONS.items()},
    "~=": _elementwise(np.not_equal),
    "&": _elementwise(np.logical_and),
    "|": _elementwise(np.logical_or),
    "*": _product,
    "/": lambda a, b: matrix(a) / b if matrix(b).size == 1 else np.linalg.solve(b.T, matrix(a).T).T,
    "\\": lambda a, b: matrix(b) / a if matrix(a).size == 1 else np.linalg.solve(a, matrix(b)),
    "^": _power,
}
UNARY: dict[str, Callable[[Any], Any]] = {
    "()": lambda x: x,
    "+": _elementwise(operator.pos),
    "-": _elementwise(operator.neg),
    "'": lambda x: x if isinstance(x, list) else matrix(x).T,
    **dict.fromkeys("~!", _elementwise(np.logical_not)),
}


def colon(first: Any, *rest: Any) -> Floats:
    step, last = map(scalar, rest if len(rest) > 1 else (1.0, *rest))
    (count,) = _within_limit(np.floor((last - scalar(first)) / step + 1e-10) + 1 if step else 0)
    return (first + step * np.arange(count))[None]


def joined(rows: list[list[Any]]) -> Any:
    if len(rows) == 1 and all(isinstance(entry, str) for entry in rows[0]):
        _within_limit(sum(map(len, rows[0])))
        return "".join(rows[0])
    blocks = [[matrix(entry) for entry in row if matrix(entry).size] for row in rows]
    _within_limit(sum(block.size for row in blocks for block in row))
    return np.vstack([np.hstack(row) for row in blocks if row]) if any(blocks) else np.empty((0, 0))


def shape(value: Any) -> tuple[int, ...]:
    if isinstance(value, list | str):
        return (len(value), 1) if isinstance(value, list) else (1, len(value))
    return matrix(value).shape


def _places(index: Any, length: int) -> Any:
    if index is ALL:
        return np.arange(length)
    wanted = matrix(index).ravel(order="F")
    if wanted.dtype == bool:
        return np.flatnonzero(wanted)
    if not ((wanted == np.round(wanted)) & (wanted >= 1)).all():
        raise ValueError("an index must be a whole number from 1")
    return wanted.astype(int) - 1


def indexed(whole: Any, indices: list[Any], content: bool) -> Any:
    """`whole(indices)` or, for the `content` of a cell, `whole{indices}`."""
    if isinstance(whole, list | str):
        picked = [whole[at] for at in _places(indices[0], len(whole))]
        if len(indices) > 1 and (isinstance(whole, str) or (indices[1] is not ALL and indices[1] != 1)):
            raise ValueError("it has only one dimension")
        return "".join(picked) if isinstance(whole, str) else picked[0] if content else picked
    array = matrix(whole)
    if len(indices) != 1:
        rows, columns = map(_places, indices, array.shape)
        _within_limit(len(rows), len(columns))
        return array[np.ix_(rows, columns)]
    picked = array.ravel(order="F")[_places(indices[0], array.size)]
    upright = indices[0] is ALL or (array.shape[1] == 1 if 1 in array.shape else matrix(indices[0]).shape[1] == 1)
    return np.reshape(picked, (-1, 1) if upright else (1, -1))


def with_entries(whole: Any, indices: list[Any], value: Any) -> Floats:
    """A copy of `whole`, grown if need be, with `whole(indices) = value`."""
    array, value = matrix(whole).astype(float), matrix(value)
    if len(indices) == 1:
        places = _places(indices[0], array.size)
        if 1 not in array.shape and array.size:
            array.T.flat[places] = np.broadcast_to(value.ravel(order="F"), places.shape)
            return array
        rows, columns = (places, np.zeros(1, int)) if len(array) > 1 else (np.zeros(1, int), places)
    else:
        rows, columns = (
            _places(at, size or new) for at, size, new in zip(indices, array.shape, value.shape, strict=True)
        )
    sizes = _within_limit(max(len(array), rows.max(initial=-1) + 1), max(array.shape[1], columns.max(initial=-1) + 1))
    _within_limit(len(rows), len(columns))
    grown = np.zeros(sizes)
    grown[: len(array), : array.shape[1]] = array
    grown[np.ix_(rows, columns)] = value if value.size == 1 else value.reshape(len(rows), len(columns))
    return grown


def _filled(value: float) -> Callable[..., Floats]:
    def fill(*sizes: Any) -> Floats:
        wanted = np.concatenate([matrix(size).ravel() for size in sizes or (1.0,)])
        return np.full(_within_limit(*np.broadcast_to(wanted, 2)), value)

    return fill


def _along(function: Callable[..., Any], **options: bool) -> Callable[..., Any]:
    def call(x: Any, dimension: float | None = None) -> Any:
        return function(matrix(x), axis=int(dimension) - 1 if dimension else int(len(matrix(x)) == 1), **options)

    return call


def _extreme(pairwise: Any) -> Callable[..., Any]:
    return lambda a, *b: _elementwise(pairwise)(a, *b) if len(b) == 1 else _along(pairwise.reduce, keepdims=True)(a, *b)


def _normal(name: str) -> Callable[..., Any]:
    function = FUNCTIONS[name]
    return _elementwise(lambda x, mean=0.0, sd=1.0: function((x - mean) / sd) / (sd if name == "normpdf" else 1))


def _same_text(a: Any, b: Any) -> Any:
    cell, text = (a, b) if isinstance(a, list) else (b, a)
    if isinstance(cell, list):
        return np.array([isinstance(entry, str) and entry == text for entry in cell], dtype=bool)[:, None]
    return isinstance(a, str) and isinstance(b, str) and a == b


def _number_as_text(x: Any) -> str:
    if scalar(x) != int(x):
        raise ValueError("only whole numbers can be made text")
    return str(int(x))


def _repeated(x: Any, *times: Any) -> Floats:
    counts = _filled(0)(*times).shape
    _within_limit(*counts, matrix(x).size)
    return np.tile(matrix(x), counts)


LIBRARY: dict[str, Callable[..., Any]] = {
    **{name: _elementwise(function) for name, function in FUNCTIONS.items()},
    **{name: _elementwise(getattr(np, name)) for name in ("floor", "ceil", "log2", "log1p", "expm1", "isnan", "power")},
    **{name: _along(getattr(np, name), keepdims=True) for name in ("sum", "prod", "mean", "any", "all")},
    **{name: _along(getattr(np, name)) for name in ("cumsum", "cumprod")},
    **{name: _normal(name) for name in ("normcdf", "normpdf")},
    "ln": _elementwise(np.log),
    "fix": _elementwise(np.trunc),
    "round": _elementwise(lambda x: np.sign(x) * np.floor(np.abs(x) + 0.5)),
    "mod": _elementwise(np.mod),
    "gamma": _elementwise(special("gamma")),
    "norminv": _elementwise(lambda p, mean=0.0, sd=1.0: mean + sd * special("ndtri")(p)),
    "logncdf": _elementwise(lambda x, mean=0.0, sd=1.0: FUNCTIONS["normcdf"]((np.log(x) - mean) / sd)),
    "max": _extreme(np.maximum),
    "min": _extreme(np.minimum),
    "zeros": _filled(0.0),
    "ones": _filled(1.0),
    **dict.fromkeys(("NaN", "nan"), _filled(np.nan)),
    "eye": lambda *sizes: np.eye(*_filled(0)(*sizes).shape),
    "linspace": lambda a, b, count=100: np.linspace(scalar(a), scalar(b), _within_limit(scalar(count))[0]),
    "repmat": _repeated,
    "diag": lambda x: _filled(0)(np.float64(np.size(x))) + np.diagflat(x) if 1 in shape(x) else np.diag(x)[:, None],
    "inv": lambda x: np.linalg.inv(matrix(x)),
    "chol": lambda x: np.linalg.cholesky(matrix(x)).T,
    "length": lambda x: max(shape(x)) if all(shape(x)) else 0,
    "numel": lambda x: np.prod(shape(x)),
    "size": lambda x, dimension=None: np.array(shape(x), float) if dimension is None else shape(x)[int(dimension) - 1],
    "isempty": lambda x: not all(shape(x)),
    "find": lambda x: np.flatnonzero(matrix(x).T).reshape((1, -1) if len(matrix(x)) == 1 else (-1, 1)) + 1.0,
    "strcmp": _same_text,
    "strmatch": lambda text, cell, exact=None: np.array(
        [at for at, entry in enumerate(cell, 1) if entry == text or (not exact and entry.startswith(text))], float
    ),
    **dict.fromkeys(("deblank", "strtrim"), str.strip),
    **dict.fromkeys(("num2str", "int2str"), _number_as_text),
}
