"""A formula's closed form as Python statements that work in any arithmetic `xp`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import reduce

import sympy as sp

from ...algebra import RationalFunction
from ...proofs.record import Record
from .program import (
    Node,
    Table,
    horner,
    product,
    quotient,
    signed_sum,
    statements,
    table,
    with_sign,
)

_MOST_INLINE_TERMS = 150
_FUNCTIONS = {sp.exp: "xp.exp", sp.LambertW: "xp.lambertw"}


def in_arguments(record: Record, expr: sp.Expr) -> sp.Expr:
    """Eliminate the symbols that the function does not take, such as c and gamma."""
    for symbol, definition in record.model.definitions.items():
        if symbol in expr.free_symbols and symbol not in record.arguments:
            fraction = RationalFunction.of(expr)
            parts = (fraction.expanded, fraction.denominator.expanded)
            top, bottom = (RationalFunction.of(p.xreplace({symbol: definition})) for p in parts)
            expr = (top / bottom).expr
    return expr


def condition_text(condition: sp.Basic) -> str:
    parts = sorted(sp.And.make_args(condition), key=str)
    return " and ".join(f"{part.lhs} {part.rel_op} {part.rhs}" for part in parts)


@dataclass
class Translator:
    """From SymPy expressions to trees. Polynomials nest in the order of `names`."""

    names: Mapping[sp.Basic, Node]
    # The trees that stand for something which `interpret` cannot work out.
    meanings: dict[Node, sp.Expr] = field(default_factory=dict)
    # Long polynomials are written as data, under names that start with the prefix.
    prefix: str = ""
    tables: dict[str, Table] = field(default_factory=dict)

    def __call__(self, expr: sp.Expr) -> Node:
        if expr.is_Rational:
            return with_sign(expr < 0, quotient(self._call(abs(expr.p), "xp.number"), expr.q))
        return with_sign(*self._signed(expr))

    def _call(self, meaning: sp.Expr, function: str, *operands: Node) -> Node:
        node = (function, *(operands or [meaning]))
        self.meanings[node] = meaning
        return node

    def _signed(self, expr: sp.Expr) -> tuple[bool, Node]:
        if expr.is_Rational:
            return bool(expr < 0), self(abs(expr)) if expr.q > 1 else abs(expr.p)
        if expr.is_Add:
            return self._sum(expr)
        if expr.is_Mul or (expr.is_Pow and expr.exp.is_Rational and expr.exp < 0):
            return self._product(expr)
        return False, self._atom(expr)

    def _sum(self, expr: sp.Expr) -> tuple[bool, Node]:
        constant, rest = expr.as_coeff_Add() if len(expr.args) == 2 else (0, expr)
        if abs(constant) == 1 and isinstance(other := -rest * constant, sp.exp):
            return bool(constant > 0), self._call(other - 1, "xp.expm1", self(other.exp))
        if abs(constant) == 1 and other.is_Mul and [f.is_Symbol for f in other.args] == [True] * 2:
            factors = [node for symbol, node in self.names.items() if symbol in other.args]
            return bool(constant < 0), self._call(1 - other, "xp.one_minus_product", *factors)
        polynomial = RationalFunction.of(expr)
        if polynomial.denominator.atoms:
            return signed_sum([self._signed(term) for term in expr.as_ordered_terms()])
        order = {symbol: place for place, symbol in enumerate(self.names)}
        atoms = sorted(polynomial.atoms, key=lambda atom: order.get(atom, -1))
        if polynomial.size > _MOST_INLINE_TERMS and all(atom.is_Symbol for atom in atoms):
            self.tables[name := f"{self.prefix}_{len(self.tables) + 1}"] = table(
                polynomial.terms(atoms)
            )
            node = self._call(
                expr if polynomial.den.is_one() else polynomial.expanded,
                "xp.polynomial",
                name,
                *map(self._atom, atoms),
            )
            return False, quotient(node, int(polynomial.den.leading_coefficient()))
        nested = horner(polynomial.terms(atoms), [self._atom(atom) for atom in atoms])
        negative = nested[0] == "negative"
        return negative, quotient(
            nested[1] if negative else nested, int(polynomial.den.leading_coefficient())
        )

    def _product(self, expr: sp.Expr) -> tuple[bool, Node]:
        constant, rest = expr.as_coeff_Mul()
        negative, top, bottom = bool(constant < 0), [abs(constant.p)], [constant.q]
        for factor in sorted(sp.Mul.make_args(rest), key=lambda f: len(f.as_base_exp()[0].args)):
            below = factor.is_Pow and factor.exp.is_Rational and factor.exp < 0
            sign, node = self._signed(1 / factor if below else factor)
            negative ^= sign
            (bottom if below else top).append(node)
        return negative, quotient(product(*top), product(*bottom))

    def _atom(self, expr: sp.Expr) -> Node:
        if expr in self.names or expr == sp.pi:
            node = self.names.get(expr, "xp.pi")
            self.meanings[node] = expr
            return node
        if isinstance(expr, sp.Trace):
            # Right to left, so that only matrix-vector products are needed.
            factors = [self.names[factor] for factor in reversed(expr.arg.args)]
            self.meanings[node := reduce(lambda right, left: ("@", left, right), factors)] = expr
            return node
        if type(expr) in _FUNCTIONS:
            branch = [int(k) for k in expr.args[1:]]
            return self._call(expr, _FUNCTIONS[type(expr)], self(expr.args[0]), *branch)
        if not expr.is_Pow:
            raise ValueError(f"cannot write {expr} as Python; is a symbol missing from arguments?")
        if expr.exp.is_Integer:
            self.meanings[node := ("**", self(expr.base), int(expr.exp))] = expr
            return node
        if expr.exp.is_Rational and expr.exp.q == 2:
            root = self._call(sp.sqrt(expr.base), "xp.sqrt", self(expr.base))
            return product(*[root] * expr.exp.p)
        return self._call(expr, "xp.power", self(expr.base), self(expr.exp))


def branches(conditions: Sequence[sp.Basic], results: Sequence[Node]) -> list[str]:
    """Real branches, each with its own shared subexpressions; the first case is the fallback."""
    lines: list[str] = []
    for place in (*range(1, len(results)), 0):
        assignments, (text,) = statements([results[place]], {}, prefix="part_")
        body = [*assignments, f"return {text}"]
        if place:
            body = [f"if {condition_text(conditions[place])}:", *(f"    {line}" for line in body)]
        lines += body
    return lines
