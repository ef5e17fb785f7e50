"""File names for a model that hide no module, and that every system can create."""

import keyword
import os
import re
import sys
import unicodedata

_MAX_BYTES = 200
# What the module or queueforms itself may import, and what Python imports on starting.
_PACKAGES = {
    *("numpy", "mpmath", "gmpy", "gmpy2", "sage", "scipy", "sympy", "flint", "jinja2"),
    *("markupsafe", "openpyxl", "matplotlib", "pandas", "sitecustomize", "usercustomize"),
    *(f"queueforms{part}" for part in ("", "_cli", "_derivations", "_generated", "_toolkit")),
}
_MODULES = {name.casefold() for name in sys.stdlib_module_names} | _PACKAGES
_WINDOWS_DEVICE = re.compile(r"con|prn|aux|nul|(?:com|lpt)[0-9]")


def file_names(model_name: str) -> tuple[str, str]:
    """The names of the Python module and of the LaTeX file."""
    stem = re.sub(r"[^\w-]+", "_", model_name).strip("_-") or "model"
    stem = stem.encode()[:_MAX_BYTES].decode(errors="ignore")
    if _WINDOWS_DEVICE.fullmatch(_folded(stem)):
        stem += "_model"
    module = f"{stem}_model" if hides_a_module(stem) or keyword.iskeyword(stem) else stem
    return _creatable(f"{module}.py"), _creatable(f"{stem}.tex")


def file_stem(name: str) -> str:
    """The name of the model's LaTeX file, without its ending."""
    return file_names(name)[1].removesuffix(".tex")


def hides_a_module(name: str) -> bool:
    return _folded(name) in _MODULES


def _folded(name: str) -> str:
    """Many file systems ignore letter case."""
    return unicodedata.normalize("NFKC", name).casefold()


def _creatable(name: str) -> str:
    """Where the locale cannot spell the name, it gets the bytes that it has under UTF-8."""
    try:
        os.fsencode(name)
    except UnicodeEncodeError:
        return os.fsdecode(name.encode())
    return name
