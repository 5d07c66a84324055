"""A step of the method as something to look at."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from saddlepath.base.arrays import AnyArray, Floats
from saddlepath.families.bounds.solutions import Beliefs, Bounded, Equilibrium, Gaps, Guessed, Outcomes, consequences
from saddlepath.families.equations.form import EquationForm, Responses
from saddlepath.language.setup import Point
from saddlepath.numerics.lcp.matrix_classes import Diagnosis
from saddlepath.numerics.symbolic.graph import Symbol


def _periods(binding: AnyArray) -> list[list[int]]:
    return [(np.flatnonzero(row) + 1).tolist() for row in binding]


@dataclass(frozen=True, eq=False)
class BoundedPaths(Bounded):
    form: EquationForm
    titles: Sequence[str]
    arrays: Mapping[str, AnyArray]
    values: Mapping[str, float]
    steady_state: Floats
    resting_at_bound: Sequence[bool]
    history: Mapping[Symbol, float] | None
    certain: bool
    burn_in: int | None  # of a random path, whose sample moments leave it out

    def paths(self) -> Floats:
        return self.arrays["levels"]

    def unconstrained(self) -> Floats:
        return self.arrays["unbounded"]

    def binding(self) -> AnyArray:
        return self.arrays["binding"]

    def news(self) -> Floats:
        return self.arrays["news"]

    def gaps(self) -> Gaps | None:
        return Gaps(self.arrays["gaps"], self.arrays["unbounded_gaps"]) if "gaps" in self.arrays else None

    def news_matrix(self) -> Floats | None:
        return self.arrays.get("m")

    def beliefs(self) -> Beliefs | None:
        arrays = self.arrays
        if "futures" not in arrays:
            return None
        point = Point(self.steady_state, arrays["shocks"], arrays["parameters"])
        return Beliefs(point, self.history, (point.shocks + arrays["surprises"]).T, arrays["futures"], self.certain)

    def outcomes(self) -> Outcomes | None:
        arrays = self.arrays
        if "outcomes" not in arrays:
            return None
        return Outcomes(arrays["outcome_dates"], arrays["outcome_weights"], arrays["outcomes"])

    def diagnosis(self) -> Diagnosis | None:
        verdicts = [self.values[name] for name in Diagnosis._fields if name in self.values]
        return Diagnosis(*(None if np.isnan(each) else bool(each) for each in verdicts)) if verdicts else None

    @property
    def searched(self) -> int:
        return int(self.values.get("searched", 0))

    def equilibria(self) -> list[Equilibrium]:
        parts = (self.arrays.get(name, ()) for name in ("equilibrium_news", "equilibrium_levels"))
        return [Equilibrium(*each) for each in zip(*parts, strict=True)]

    def results(self) -> dict[str, Any]:
        by_variable, arrays = self.form.by_variable, self.arrays
        results = super().results() | {
            "unbounded_paths": by_variable(arrays["unbounded"]),
            "constraints": self.titles,
            "periods_at_bound": _periods(arrays["binding"]),
            "news": arrays["news"],
        }
        if "omegas" in arrays:
            results["omega"] = arrays["omegas"]
        if self.burn_in is not None:
            sample = self.paths()[:, self.burn_in :]
            results["sample_moments"] = {"mean": by_variable(sample.mean(1)), "std": by_variable(sample.std(1))}
        if diagnosis := self.diagnosis():
            results["diagnosis"] = diagnosis._asdict() | {
                "meaning": " ".join(text for _, _, text in consequences(diagnosis))
            }
            results["problem"] = {"period": int(self.values["period"]), "q": arrays["q"].ravel(), "M": arrays["m"]}
            results["periods_searched"] = self.searched
            resting = np.array(self.resting_at_bound)[:, None]
            results["equilibria"] = [
                {
                    "periods_at_bound": _periods((each.news > 0) ^ resting),
                    "y": each.news.ravel(),
                    "paths": by_variable(each.levels),
                }
                for each in self.equilibria()
            ]
        return results


class BoundedResponses(BoundedPaths, Responses):
    def responses(self) -> dict[str, Floats]:
        return {name: self.arrays[f"irf {name}"] for name in self.form.equations.shocks if f"irf {name}" in self.arrays}


class GuessedPaths(BoundedPaths, Guessed):
    def guesses(self) -> AnyArray | None:
        return self.arrays.get("guesses")


class GuessedResponses(GuessedPaths, BoundedResponses):
    pass
