"""The figures of a model file's solutions."""

from saddlepath.families.equations.figures import dynamics, judged, policies, roots, summaries

FIGURES = [*dynamics.FIGURES, *roots.FIGURES, *summaries.FIGURES, *policies.FIGURES, *judged.FIGURES]
