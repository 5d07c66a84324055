"""Solving nonlinear equations F(x) = 0, one iterate at a time.

`solvers` has the one Newton loop, and `steps` the rules by which it steps. The loop knows a Jacobian only by what
`system.Jacobian` declares, so it serves dense matrices and the `staircase` of stacked time alike.
"""
