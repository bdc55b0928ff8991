"""Posteriors in float64, each answer with its error. Balls take over where that hides a digit."""
