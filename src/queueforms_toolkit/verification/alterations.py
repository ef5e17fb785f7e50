"""Wrong copies of a case. A check that passes one of them does not determine the case."""

import sympy as sp

from .space import Conditions, Space

SIZE = sp.Rational(1, 100)


class Bend(sp.Function):
    """An unknown function that is zero wherever a symbol is fixed, or two are made equal.

    Boundary conditions alone cannot see it.
    """

    @classmethod
    def eval(cls, *arguments: sp.Expr) -> sp.Expr | None:
        on_a_face = len(set(arguments)) < len(arguments) or any(a.is_number for a in arguments)
        return sp.S.Zero if on_a_face else None


def shifted_and_scaled(expr: sp.Expr, magnitude: int = 1) -> list[sp.Expr]:
    """Also negated. Zero can only be shifted. The shift is in units of the `magnitude`."""
    return [expr + SIZE * magnitude, *([expr * (1 + SIZE), -expr] if expr != 0 else [])]


def bent(space: Space, expr: sp.Expr, where: Conditions) -> list[sp.Expr]:
    """A copy that differs inside, if any symbol is left to vary."""
    used = expr.free_symbols | space.free.keys()
    symbols = [symbol for symbol in space.model.symbols if symbol in used]
    images = {space.reduced(s, where): s for s in symbols if s.is_Symbol}
    varying = [symbol for image, symbol in images.items() if not image.is_number]
    return [expr + Bend(*varying)] if varying else []
