"""Symbols such as x_bar for 1 - x, which keep a general formula's digits but are in no textbook."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

import sympy as sp

from ...proofs.model import Notation
from ...proofs.service import Setting


class Complement(NamedTuple):
    """The variable x that takes the place of a symbol for 1 - x, once the law is known.

    The general formulas leave out x = 1. `continuous` has the ids of those whose quantity is
    continuous there.
    """

    notation: Notation
    continuous: Collection[str] = ()


def complements_of(setting: Setting) -> Mapping[sp.Symbol, Complement]:
    """A setting may have `complements`, by the free symbol that each replaces."""
    return getattr(setting, "complements", {})
