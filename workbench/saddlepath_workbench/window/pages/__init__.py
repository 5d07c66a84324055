"""The tabs and what they hold: figures, descriptions and the model's source."""
