"""A system's unreliability, from its failure expression and its modes' distributions."""
