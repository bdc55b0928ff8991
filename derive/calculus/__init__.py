"""Integrals, sums, moments, changes of variable and information, each with its steps."""
