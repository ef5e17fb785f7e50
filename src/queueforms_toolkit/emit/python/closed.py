"""A formula's closed form as Python statements that work in any arithmetic `xp`."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import reduce

import sympy as sp

from ...algebra import RationalFunction
from ...errors import InputError
from ...proofs.record import Record
from .powers import about_one, is_delicate, merged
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

# The left side, the sign and the right side.
Comparison = tuple[Node, str, Node]

_MOST_INLINE_TERMS = 150
_ELEMENTARY = (
    *(sp.exp, sp.log, sp.sin, sp.cos, sp.sinh, sp.cosh, sp.tanh),
    *(sp.asin, sp.acos, sp.atan, sp.asinh, sp.acosh, sp.atanh),
)
_FUNCTIONS = {
    **{kind: f"xp.{kind.__name__}" for kind in (*_ELEMENTARY, sp.gamma, sp.factorial, sp.binomial)},
    sp.RisingFactorial: "xp.rising",
    sp.Abs: "xp.abs",
}
_EXTREMES = {sp.Min: "xp.min", sp.Max: "xp.max"}
_QUOTIENTS = {
    sp.tan: ("xp.sin", "xp.cos"),
    sp.cot: ("xp.cos", "xp.sin"),
    sp.sec: ("", "xp.cos"),
    sp.csc: ("", "xp.sin"),
    sp.coth: ("", "xp.tanh"),
    sp.sech: ("", "xp.cosh"),
    sp.csch: ("", "xp.sinh"),
}


def in_arguments(record: Record, expr: sp.Expr) -> sp.Expr:
    """Eliminate the symbols that the function does not take, such as c and gamma."""
    model, given = record.model, set(record.arguments)
    known = {s: value for s, value in model.coordinates.items() if value.free_symbols <= given}
    definitions = {s: d for s, d in model.definitions.items() if s not in given}
    definitions |= {s: d for s, d in known.items() if s not in given and s not in definitions}
    # A definition may use one that comes before it.
    for symbol, definition in [*definitions.items()] * len(definitions):
        if symbol not in expr.free_symbols:
            continue
        raised = any(p.base == symbol and not p.exp.is_Rational for p in expr.atoms(sp.Pow))
        if raised or is_delicate(expr):
            expr = expr.xreplace({symbol: definition})
            continue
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
    # The symbols that cannot be negative, and those that are not taken as arguments.
    unsigned: Collection[sp.Basic] = ()
    computed: Collection[sp.Basic] = ()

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
        if abs(constant) == 1 and (shape := about_one(merged(other, self.unsigned))):
            return bool(constant > 0), self._call(other - 1, "xp.power1pm1", *map(self, shape))
        if abs(constant) == 1 and other.is_Mul and [f.is_Symbol for f in other.args] == [True] * 2:
            factors = [self._atom(symbol) for symbol in self.names if symbol in other.args]
            if len(factors) == 2 and not other.has(*self.computed):
                return bool(constant < 0), self._call(1 - other, "xp.one_minus_product", *factors)
        if len(expr.args) == 2 and (difference := self._exp_difference(*expr.as_ordered_terms())):
            return difference
        if is_delicate(expr) or (polynomial := RationalFunction.of(expr)).denominator.atoms:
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

    def _exp_difference(self, first: sp.Expr, second: sp.Expr) -> tuple[bool, Node] | None:
        """exp(a) - exp(b), which cancels where a is near b."""
        plus, minus = (second, -first) if first.could_extract_minus_sign() else (first, -second)
        if not (isinstance(plus, sp.exp) and isinstance(minus, sp.exp)):
            return None
        exponents = plus.exp, minus.exp, sp.factor_terms(plus.exp - minus.exp)
        return False, self._call(plus - minus, "xp.exp_difference", *map(self, exponents))

    def _product(self, expr: sp.Expr) -> tuple[bool, Node]:
        constant, rest = merged(expr, self.unsigned).as_coeff_Mul()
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
        if expr is sp.E:
            return self._call(expr, "xp.exp", self(sp.S.One))
        return self._power(expr) if expr.is_Pow else self._function(expr)

    def _function(self, expr: sp.Expr) -> Node:
        kind = type(expr)
        if kind is sp.LambertW:
            branch = [int(k) for k in expr.args[1:]]
            return self._call(expr, "xp.lambertw", self(expr.args[0]), *branch)
        if kind is sp.log and (shape := about_one(sp.Pow(expr.args[0], sp.Dummy()))):
            small, exponent = shape
            node: Node = ("xp.log1p", self(small))
            self.meanings[node] = -expr if exponent.could_extract_minus_sign() else expr
            return with_sign(exponent.could_extract_minus_sign(), node)
        if kind in _FUNCTIONS:
            return self._call(expr, _FUNCTIONS[kind], *map(self, expr.args))
        if kind in _EXTREMES:
            node = reduce(lambda a, b: (_EXTREMES[kind], a, b), map(self, expr.args))
        elif kind in _QUOTIENTS:
            node = ("/", *((name, self(expr.args[0])) if name else 1 for name in _QUOTIENTS[kind]))
        elif expr.is_Symbol:
            raise InputError(f"add {expr} to the arguments, or give the model a definition of it")
        else:
            raise InputError(
                f"no code is written for {expr}; give it in closed form, or leave out `arguments` "
                "to have the formula only printed"
            )
        self.meanings[node] = expr
        return node

    def _power(self, expr: sp.Pow) -> Node:
        if expr.exp.is_Rational and expr.exp < 0:
            return self(expr)
        if expr.exp.is_Integer:
            self.meanings[node := ("**", self(expr.base), int(expr.exp))] = expr
            return node
        if expr.exp.is_Rational and expr.exp.q == 2 and expr.exp.p < 10:
            root = self._call(sp.sqrt(expr.base), "xp.sqrt", self(expr.base))
            return product(*[root] * expr.exp.p)
        if shape := about_one(expr):
            return self._call(expr, "xp.power1p", *map(self, shape))
        return self._call(expr, "xp.power", self(expr.base), self(expr.exp))


def branches(tests: Sequence[Sequence[Comparison]], results: Sequence[Node]) -> list[str]:
    """Real branches, each with its own shared subexpressions; the first case is the fallback."""
    lines: list[str] = []
    for place in (*range(1, len(results)), 0):
        assignments, (text,) = statements([results[place]], {}, prefix="part_")
        body = [*assignments, f"return {text}"]
        # A comparison is worked out only where those before it hold, since it may divide.
        for before, test in reversed(_tests(tests[place]) if place else []):
            body = [*before, f"if {test}:", *(f"    {line}" for line in body)]
        lines += body
    return lines


def _tests(comparisons: Sequence[Comparison]) -> list[tuple[list[str], str]]:
    """The assignments before each `if`, and its test."""
    found: list[tuple[list[str], str]] = []
    for first, sign, second in comparisons:
        before, (left, right) = statements([first, second], {}, prefix="part_")
        test = f"{left} {sign} {right}"
        if found and not before:
            found[-1] = found[-1][0], f"{found[-1][1]} and {test}"
        else:
            found.append((before, test))
    return found
