"""The contracts through which models, methods and the judge meet."""
