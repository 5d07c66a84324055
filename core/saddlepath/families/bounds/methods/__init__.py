"""News shocks. Start with `news_shocks`, which names the module for each of its steps."""
