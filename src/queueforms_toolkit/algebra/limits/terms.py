"""The terms of a working as LaTeX. One that would fill a line is given a letter."""

import itertools
from functools import cached_property

import sympy as sp
from sympy.core.function import AppliedUndef

from .denominators import Pair
from .layout import TERM, width
from .printing import Names, Printer, derivative
from .rule import Working
from .sides import Solution

_MOST_OPERATIONS, _MOST_CHARACTERS = 40, 140
_MOST_SHOWN, _MOST_SUMMANDS = 4, 8


class Terms:
    def __init__(self, solution: Solution, working: Working, names: Names) -> None:
        self.solution, self.working, self.printer = solution, working, Printer(names)
        self.count = len(working.values) - 1
        self.x, point = (
            self.printer.doprint(solution.variable),
            self.printer.doprint(solution.point),
        )
        if working.side and not solution.point.is_infinite:
            point = point if point.isalnum() else rf"\left({point}\right)"
            point += "^{+}" if working.side > 0 else "^{-}"
        self.towards = rf"{self.x} \to {point}"
        self.lim = rf"\lim_{{{self.towards}}}"
        self.f, self.top, self.bottom = self._free_letters()

    def _shown(self) -> list[int]:
        """The applications that are written out."""
        return list(range(self.count + 1)) if self.count <= _MOST_SHOWN else [0, 1, self.count]

    @cached_property
    def _pairs(self) -> list[Pair]:
        """The quotient after each application, as far as it stays short."""
        pairs, x = list(self.working.quotients), self.solution.variable
        while self.solution.expr is not None and len(pairs) <= self.count:
            if sp.count_ops(pairs[-1]) > _MOST_OPERATIONS:
                break
            pairs.append((pairs[-1][0].diff(x), pairs[-1][1].diff(x)))
        return pairs if self.solution.expr is not None else []

    def _quotient(self, n: int) -> str | None:
        return self._fraction(self._pairs[n]) if n < len(self._pairs) else None

    def _fraction(self, pair: Pair) -> str | None:
        top, bottom = map(self._short, pair)
        text = rf"\frac{{{top}}}{{{bottom}}}"
        return text if top and bottom and width(text) <= TERM else None

    def _lettered(self, n: int) -> str:
        top, bottom = self._letters(n)
        return rf"\frac{{{top}}}{{{bottom}}}"

    def _letters(self, n: int) -> list[str]:
        letters = (self.top, self.bottom)
        heads = (f"{{{c}}}_{{{n}}}" if self._regrouped(n) else derivative(c, n) for c in letters)
        return [f"{head}({self.x})" for head in heads]

    def _regrouped(self, n: int) -> bool:
        """After cancelling, the two are no longer derivatives of the first ones."""
        return n > 0 and len(self.working.quotients) > 1

    def _definitions(self, n: int) -> list[list[str]]:
        """The equations for the letters of a quotient that can be stated, each in pieces."""
        (top, bottom), letters = map(self._summands, self.working.quotients[n]), self._letters(n)
        if not top and n == 0 and not self.working.squeezed:
            logarithm = r"\log " if self.working.logarithm else ""
            top = [f"{letters[1]} {logarithm}{self.f}({self.x})"]
        pairs = ((letters[1], bottom), (letters[0], top))
        return [[f"{letter} =", *pieces] for letter, pieces in pairs if pieces]

    def _mentions_f(self) -> bool:
        return any(p.endswith(f"{self.f}({self.x})") for d in self._definitions(0) for p in d)

    def _summands(self, expr: sp.Expr) -> list[str] | None:
        """Each with its sign, if there are few and each fits a line."""
        if len(sp.Add.make_args(expr)) > _MOST_SUMMANDS:
            return None
        pieces: list[str] = []
        for term in expr.as_ordered_terms():
            if not (text := self._short(term)) or width(text) > TERM + 35:
                return None
            text = rf"\left({text}\right)" if term.is_Add else text
            pieces.append(f"+ {text}" if pieces and text[0] != "-" else text)
        return pieces

    @cached_property
    def _expr(self) -> str | None:
        expr = self.solution.expr
        if expr is None:
            return None
        if not (text := self._short(expr)) or width(text) > TERM:
            return None
        return rf"\left({text}\right)" if expr.is_Add or text[0] == "-" else text

    def _whole(self) -> str:
        return self._limit_of(self._expr or f"{self.f}({self.x})")

    def _limit_of(self, text: str) -> str:
        return f"{self.lim} {text}"

    def _named(self, expr: sp.Expr, otherwise: str = "the value stated") -> str:
        return f"${text}$" if (text := self._short(expr)) else otherwise

    def _short(self, expr: sp.Basic) -> str | None:
        huge = any(max(abs(n.p), n.q) > 10**_MOST_CHARACTERS for n in expr.atoms(sp.Rational))
        if huge or sp.count_ops(expr) > _MOST_OPERATIONS:
            return None
        text = self.printer.doprint(expr)
        bare = text.replace(r"\left", "").replace(r"\right", "").replace(" ", "")
        return text if len(bare) <= _MOST_CHARACTERS and r"\begin" not in text else None

    def _free_letters(self) -> list[str]:
        """For the expression, its numerator and its denominator: letters that mean nothing else."""
        parts = sp.Tuple(
            self.solution.variable, self.solution.point, *sp.flatten(self.working.values)
        )
        parts += () if self.solution.expr is None else (self.solution.expr,)
        taken = {self.printer.name(s.name) for s in parts.atoms(sp.Symbol, AppliedUndef)}
        taken |= set(self.printer.names.values())
        numbered = ([f"{letter}_{{{n}}}" for letter in "fND"] for n in itertools.count())
        return next(
            x for x in itertools.chain(map(list, ("fND", "FUV")), numbered) if not taken & {*x}
        )
