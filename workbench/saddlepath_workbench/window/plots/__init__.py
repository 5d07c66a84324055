"""A live plot, drawn in layers."""
