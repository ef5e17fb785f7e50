"""The Python output: closed forms, forms that are stable in doubles, and the trial of both."""

from .package import PACKAGE, package_files
from .sources import SUPPORT, support_source
from .trial import compared, documented, imported

__all__ = [
    "PACKAGE",
    "SUPPORT",
    "compared",
    "documented",
    "imported",
    "package_files",
    "support_source",
]
