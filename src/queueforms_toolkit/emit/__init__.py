"""Turns verified records into LaTeX, Markdown and Python."""
