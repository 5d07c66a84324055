"""The figures of rules for capital, and of the regressions that fit them."""

from saddlepath.families.growth.figures import conditioning, examples, judged, rules

FIGURES = [*rules.FIGURES, *conditioning.FIGURES, *examples.FIGURES, *judged.FIGURES]
