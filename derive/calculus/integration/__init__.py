"""Definite integrals, as a statistician does them: substitute, and recognise the kernel."""
