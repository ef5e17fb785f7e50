"""Undefined Laplace-Stieltjes transforms, known by their moments: G^(n)(0) = (-1)**n g_n."""

from collections.abc import Iterable, Mapping, Sequence

import sympy as sp
from sympy.core.function import AppliedUndef

from .errors import LimitError, quoted

Moments = Mapping[sp.FunctionClass, Sequence[sp.Expr]]


class Transform(sp.Function):
    """Transform(G, n, s) is the nth derivative of G at s. SymPy has several forms for that."""

    def fdiff(self, argindex: int = 3) -> sp.Expr:
        name, order, argument = self.args
        return Transform(name, order + 1, argument)

    def _sympystr(self, printer: sp.StrPrinter) -> str:
        name, order, argument = self.args
        return name.name + "'" * int(order) + f"({printer.doprint(argument)})"


class Transforms:
    """The transforms of one limit.

    A moment that was not given is a symbol of its own, so the result shows which ones it needs.
    """

    def __init__(self, moments: Moments) -> None:
        self.functions = {sp.Symbol(function.name): function for function in moments}
        self.given = {name: tuple(moments[function]) for name, function in self.functions.items()}
        self._missing: dict[sp.Symbol, tuple[int, str]] = {}

    @property
    def facts(self) -> tuple[sp.Basic, ...]:
        """Moments are positive."""
        moments = (moment for given in self.given.values() for moment in given)
        return tuple(sp.Gt(m, 0, evaluate=False) for m in moments if not m.is_number)

    def marked(self, expr: sp.Expr) -> sp.Expr:
        """The expression with its derivatives carried out, and `Transform` for each transform."""
        if not expr.has(AppliedUndef, sp.Derivative):
            return expr
        for name, function in self.functions.items():
            if wrong := [call for call in expr.atoms(function) if len(call.args) != 1]:
                raise LimitError(f"a transform has one argument, unlike {quoted(wrong[0])}")
            expr = expr.replace(function, lambda s, name=name: Transform(name, 0, s))
        return expr.replace(
            lambda part: isinstance(part, sp.Derivative | sp.Subs), lambda part: part.doit()
        )

    def unmarked(self, expr: sp.Expr) -> sp.Expr:
        def call(name: sp.Symbol, order: sp.Integer, argument: sp.Expr) -> sp.Expr:
            s = sp.Symbol("xi")
            return self.functions[name](s).diff(s, order).subs(s, argument)

        return expr.replace(Transform, call) if self.functions else expr

    def at_zero(self, name: sp.Symbol, order: int) -> sp.Expr:
        known = (sp.S.One, *self.given[name])
        if order < len(known):
            return (-1) ** order * known[order]
        missing = sp.Symbol(f"_moment_{order}_of_{name}", positive=True)
        self._missing[missing] = (order, name.name)
        return (-1) ** order * missing

    def require_known(self, exprs: Iterable[sp.Basic], certainly: bool = True) -> None:
        """Refuse results that hold a moment which was not given."""
        if not self._missing:
            return
        used = sp.Tuple(*exprs).free_symbols & self._missing.keys()
        needed = {name: order for order, name in sorted(self._missing[m] for m in used)}
        counts = [
            f"{n} moment{'s' * (n > 1)} of {name} ({len(self.given[sp.Symbol(name)])} given)"
            for name, n in sorted(needed.items())
        ]
        if counts:
            at_least = "" if certainly else "at least "
            raise LimitError(f"the limit needs {at_least}{' and '.join(counts)}")
