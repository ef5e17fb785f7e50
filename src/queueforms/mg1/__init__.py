"""The M/G/1 queue."""

from .asymptote import Asymptote
from .model import MG1

__all__ = ["MG1", "Asymptote"]
