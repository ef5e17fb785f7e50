"""Forms far from balance: all powers are of r = 1 / s, so that none overflows."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product as combinations
from math import prod

import sympy as sp

from ...algebra import RationalFunction
from .form import Factored, Form, Variable, assembled, exponent_of, s
from .gaps import Gaps
from .program import Node


def _in_decays(rest: RationalFunction, gaps: Gaps, offsets: Sequence[int]) -> RationalFunction:
    """In r = 1 / s and X = r**(gap + offset), each still under its plain symbol."""
    r = sp.Symbol("_r")
    pairs = zip(gaps.symbols, offsets, strict=True)
    return rest.substitute({s: 1 / r} | {s**g: r**k / sp.Symbol(f"_r_{g}") for g, k in pairs})


def degree_in_r(rest: RationalFunction, gaps: Gaps, offsets: Sequence[int]) -> int:
    return max(_in_decays(rest, gaps, offsets).collect(sp.Symbol("_r")))[0]


def far_forms(parts: Factored, gaps: Gaps, offsets: Sequence[int]) -> Iterator[Form]:
    """Each power and its complement to one may enter in Bernstein's basis, which cancels least."""

    def complement(n: sp.Expr, name: str = "") -> Variable:
        if n == 1:
            return Variable("d", ("*", "e", r.node), 1 - 1 / s)
        return Variable(name, ("negative", ("xp.expm1", decay(n))), 1 - s**-n)

    def decay(n: sp.Expr) -> Node:
        return ("*", ("negative", "x"), gaps.node(n))

    r = Variable("r", ("/", 1, ("+", 1, "e")), 1 / s)
    pairs = [
        (Variable(f"r_{g}", ("xp.exp", decay(g + k)), s ** -(g + k)), complement(g + k, f"d_{g}"))
        for g, k in zip(gaps.symbols, offsets, strict=True)
    ]
    pairs.append((r, complement(sp.S.One)))
    decays = [variable.symbol for variable, _ in pairs]

    # Powers common to all terms move out, so that the largest term is of moderate size.
    fraction = _in_decays(parts.rest, gaps, offsets)
    (below,) = fraction.denominator.collect(*decays)
    groups = fraction.numerator.collect(*decays)
    lowest = [min(powers) for powers in zip(*groups, strict=True)]
    degrees = [max(p) - low for p, low in zip(zip(*groups, strict=True), lowest, strict=True)]
    polynomial = fraction.numerator / prod(x**k for x, k in zip(decays, lowest, strict=True))
    moved = [up - down for up, down in zip(lowest, below, strict=True)]
    growth = parts.growth + exponent_of([v.meaning for v, _ in pairs], moved)
    growth += sum(n * k for n, k in parts.binomials.items())
    scale = [(complement(n), k) for n, k in parts.binomials.items()]
    if growth.is_Integer:
        scale, growth = [*scale, (r, -int(growth))], sp.S.Zero
    floor = not any(list(powers[:-1]) == lowest[:-1] for powers in groups)

    for chosen in combinations(*[(False, True)] * len(gaps.symbols), (True,)):
        candidate, variables = polynomial, []
        for (part, rest), degree, bernstein in zip(pairs, degrees, chosen, strict=True):
            variables += [part, rest] if bernstein else [part]
            if bernstein:
                one = RationalFunction.of(part.symbol + rest.symbol)
                candidate = candidate.substitute({part.symbol: part.symbol / one.expanded})
                candidate *= one**degree
        form = assembled(parts, gaps, variables, candidate, scale, growth)
        yield replace(form, floor=floor, may_overflow=not gaps.nonnegative(-growth))
