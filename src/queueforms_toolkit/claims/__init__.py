"""Is this formula, from a paper or a draft, the one that was derived?"""

from .verdict import Verdict, check

__all__ = ["Verdict", "check"]
