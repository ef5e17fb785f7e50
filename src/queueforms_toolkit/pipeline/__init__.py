"""From records to files: which formulas, the work on each, and the writing."""

from ..progress import Progress, silent
from .regenerate import generate

__all__ = ["Progress", "generate", "silent"]
