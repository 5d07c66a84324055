"""The figures of rules for capital, and of the regressions that fit them."""

from saddlepath.families.growth.figures import conditioning, rules

FIGURES = [*rules.FIGURES, *conditioning.FIGURES]
