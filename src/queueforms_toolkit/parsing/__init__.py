"""Reads formulas from plain text or LaTeX. Nothing is evaluated, and no printer code is shared."""

from .grammar import parse_latex, parse_text

__all__ = ["parse_latex", "parse_text"]
