"""Turns what goes wrong in a user's Python file into one line: where, why, and what to add."""

import re
import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from ..errors import InputError, VerificationError

_TOOLKIT = __name__.partition(".")[0]
_IMPORTS = {
    "sp": "import sympy as sp",
    "sympy": "import sympy",
    "np": "import numpy as np",
    "math": "import math",
    "mpmath": "import mpmath",
    "mp": "from mpmath import mp",
}
_OFFERING = (_TOOLKIT, f"{_TOOLKIT}.algebra", "sympy")
# What the error says, and what to do about it.
_ADVICE = {
    r"^derivation\(\)": 'write @derivation(model, "Title", "left side")',
    r"^Model\.__init__": "write Model(name, title, description, (Notation(...), ...))",
    r"^Model\.extended": "write model.extended(name, title, description, Notation(...), ...)",
    r"^Notation\.__init__": 'write Notation(symbol, "LaTeX", "meaning", samples=(...))',
    r"^Satisfies\.__init__": 'write Satisfies("why", lambda candidate: [(left, right)])',
    r"^Reference\.__init__": 'write Reference("how", lambda at: value)',
    r"no part of the type": "text, steps, checks, theorems and citations follow the result",
    r"^Proof\.__init__": "write Proof.of(result, *parts, domain=..., arguments=...)",
    r"'Derivation' object has no attribute|'Derivation'$|'Derivation' and": (
        "call the derivation to get its record, and take the record's .expr"
    ),
    r"'\w*Formula'$|'\w*Formula' and": "add .expr to the record, to get its expression",
    r"cannot determine truth value": (
        "a condition on symbols goes into domain= or Case(expr, condition); join two with &"
    ),
    r"unsupported operand type\(s\) for \^": "write a power with **",
    r"can't decode|unicode error": "save the file as UTF-8, and put an r before strings of LaTeX",
    r"null bytes": "save the file as UTF-8",
}


@contextmanager
def blaming(path: Path, function: Callable[..., Any] | None = None) -> Iterator[None]:
    """`function` is the derivation at work, whose line stands in if no line of the file failed."""
    try:
        yield
    except (Exception, SystemExit) as error:
        line = _line(path, error) or _first_line(path, function)
        place = f"{path}:{line}" if line else str(path)
        if isinstance(error, InputError | VerificationError):
            raise type(error)(f"{place}: {error}") from error
        raise InputError(f"{place}: {_explained(error)}") from error


def _line(path: Path, error: BaseException) -> int | None:
    """The last line of the file that was running."""
    if isinstance(error, SyntaxError) and error.filename == str(path.absolute()):
        return error.lineno
    frames = traceback.extract_tb(error.__traceback__)
    own = (frame.lineno for frame in reversed(frames) if frame.filename == str(path.absolute()))
    inner = _line(path, error.__cause__) if error.__cause__ else None
    return inner or next(own, None)


def _first_line(path: Path, function: Callable[..., Any] | None) -> int | None:
    code = getattr(function, "__code__", None)
    return code.co_firstlineno if code and code.co_filename == str(path.absolute()) else None


def _explained(error: BaseException) -> str:
    if isinstance(error, SystemExit):
        return 'the file exits; put that under `if __name__ == "__main__":`'
    text = error.msg if isinstance(error, SyntaxError) else " ".join(str(error).split())
    if isinstance(error, ImportError):
        text = text.removesuffix(f" ({error.path})")
    advice = (advice for pattern, advice in _ADVICE.items() if re.search(pattern, text))
    remedy = _for_a_name(error) or next(advice, "")
    return f"{type(error).__name__}: {text[:300]}" + (f"; {remedy}" if remedy else "")


def _for_a_name(error: BaseException) -> str:
    if isinstance(error, ImportError) and (lacking := re.search(r"name '(\w+)'", str(error))):
        offered = [n for n in dir(sys.modules.get(error.name or "")) if not n.startswith("_")]
        nearest = "".join(f"the nearest is {n}" for n in get_close_matches(lacking[1], offered, 1))
        derived = (error.name or "").replace("queueforms.", "queueforms_derivations.")
        if derived != error.name and hasattr(sys.modules.get(derived), lacking[1]):
            return f"add `from {derived} import {lacking[1]}`"
        return _import_of(lacking[1]) or nearest
    if isinstance(error, NameError) and (name := error.name):
        symbol = f'if it is a symbol, add {name} = sp.Symbol("{name}") and a Notation for it'
        return _import_of(name) or f"import it from the model that has it; or, {symbol}"
    return ""


def _import_of(name: str) -> str:
    if name in _IMPORTS:
        return f"add `{_IMPORTS[name]}`"
    # SymPy also has N, S, E, beta and gamma, which are more likely the author's symbols.
    homes = _OFFERING if len(name) > 1 and name not in ("beta", "gamma", "zeta") else ()
    offering = (home for home in homes if name in sys.modules[home].__all__)
    return next((f"add `from {home} import {name}`" for home in offering), "")
