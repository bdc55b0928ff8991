"""One parameter, a prior and data: the posterior, and what is read from it."""
