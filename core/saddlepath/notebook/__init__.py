"""Records as a notebook wants them: a pandas table, a matplotlib figure, and a decision rule to call."""
