"""The figures of rules for capital, and of the regressions that fit them."""

from saddlepath.families.growth.figures import conditioning, judged, rules

FIGURES = [*rules.FIGURES, *conditioning.FIGURES, *judged.FIGURES]
