"""Tatonnement: methods for the market-clearing form."""
