"""Sums over the integers, recognised by the ratio of successive terms."""
