"""Linear complementarity problems: y ≥ 0 with w = q + M y ≥ 0 and y w = 0 (Holden 2016, Problem 4).

M may have more rows than columns. The extra rows of w must only be nonnegative.

`block_pivoting`, `lemke`, `guess_verify` and `milp` each solve one, and `solvers` chooses among them. `matrix_classes`
says from M alone whether solutions exist and are unique.
"""
