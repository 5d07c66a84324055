"""Linear complementarity problems: y ≥ 0 with w = q + M y ≥ 0 and y w = 0.

M may have more rows than columns. The extra rows of w must only be nonnegative.
"""
