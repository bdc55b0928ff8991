"""Finding the displayed formulas in LaTeX, Markdown, plain text and JSON Lines."""
