"""LaTeX for formulas: arranged as a person would, broken into lines, and read back."""
