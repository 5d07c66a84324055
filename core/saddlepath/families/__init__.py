"""A folder for each kind of problem, with its form, models, methods, judge and figures."""
