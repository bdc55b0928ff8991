"""Text to expression and back: LaTeX and plain maths, assumptions and ranges."""
