"""`counts`: empirical Bayes for a fleet."""
