"""Empirical Bayes for the counts of many units: a search in doubles, then Newton's method in balls."""
