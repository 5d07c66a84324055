"""Dynare model files. Their text is parsed and interpreted here, and never executed.

`macros` expands it, `reader` parses it, `equations` builds the model and `script` runs the other statements.
"""
