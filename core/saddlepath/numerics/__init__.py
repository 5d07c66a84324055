"""Regression, polynomial bases, quadrature and acceleration. Knows no economics."""
