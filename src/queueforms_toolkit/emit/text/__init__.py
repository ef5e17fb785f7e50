"""Formulas for the terminal, for notebooks and as a Markdown reference."""
