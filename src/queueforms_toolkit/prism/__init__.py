"""Reads a CTMC and its properties from the PRISM language; see docs/prism.md."""

from .reading import Reading, read_prism

__all__ = ["Reading", "read_prism"]
