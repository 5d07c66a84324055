"""A market-clearing map that the user wrote in Python."""

from collections.abc import Callable, Mapping

import numpy as np
from numpy.typing import ArrayLike

from saddlepath.base.arrays import Floats
from saddlepath.base.errors import Failure, InputError, Status, shorten
from saddlepath.base.fields import Value, Values
from saddlepath.contracts.model import Description, Economy, Form, Model
from saddlepath.families.markets.form import STEADY, TRANSITION, Map, MarketForm


class OwnMarket(MarketForm, Economy, Model):
    """It has no parameters, so it is its own model, economy and form."""

    name = "own map"
    description = Description("Your own map", "A fixed point Q = H(Q).")
    fields = ()
    forms = (MarketForm,)

    def __init__(self, image: Callable[[Floats], ArrayLike], start: ArrayLike) -> None:
        try:
            self._start = np.array(start, dtype=float, ndmin=1)
        except (TypeError, ValueError):
            self._start = np.empty(0)
        if not (callable(image) and self._start.ndim <= 2 and self._start.size and np.isfinite(self._start).all()):
            raise InputError("Give a function, and a start of finite numbers: m of them, or m rows of T for a path.")
        self._image = image
        self.names = [f"q{at + 1}" for at in range(len(self._start))]
        self.periods = self.guess.shape[1]
        self.targets = [STEADY if self._start.ndim == 1 else TRANSITION]

    @property
    def guess(self) -> Floats:
        return self._start.reshape(len(self._start), -1)

    def market(self, target: str, initial: Floats | None) -> Map:
        return self._call

    def _call(self, q: Floats) -> Floats:
        try:
            image = np.array(self._image(q.reshape(self._start.shape).copy()), dtype=float, ndmin=1)
        except ArithmeticError:
            return np.full_like(q, np.nan)
        except Exception as error:
            message = f"The map raised {shorten(repr(error), 300)}. Mend it, or return NaN outside its domain."
            raise Failure(Status.FAILED, message) from None
        if image.shape != self._start.shape:
            raise InputError(
                f"The map returned shape {image.shape}. Return the shape of its argument, {self._start.shape}."
            )
        return image.reshape(q.shape)

    def economy(self, parameters: Values) -> Economy:
        return self

    def builders(self) -> Mapping[type[Form], Callable[[], Form]]:
        return {MarketForm: lambda: self}

    @property
    def parameters(self) -> dict[str, Value]:
        return {}
