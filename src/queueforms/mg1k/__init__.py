"""The M/G/1/K queue."""

from .model import MG1K
from .sizing import smallest_capacity

__all__ = ["MG1K", "smallest_capacity"]
