"""Rewrites a formula in powers of a load rho into forms that keep their digits in doubles.

Let s be the larger of rho and 1 / rho, and write the states as gaps that cannot be negative.

- Far from balance, all powers are of r = 1 / s, so none overflows, and 1 - r**n is one expm1.
- Near balance, s**n is a binomial polynomial in e = s - 1 plus a tail, and the pole at e = 0
  cancels exactly.

Every variable is then nonnegative, so a polynomial is a difference of two accurate sums, and the
size of those sums shows at run time what was lost. Among the ways to do this, probes choose.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import islice
from itertools import product as combinations
from math import factorial, prod

import sympy as sp

from ...algebra import RationalFunction
from .gaps import Gaps
from .probes import Probes, series_length
from .program import Node, Terms, horner, interpret, power, product, quotient, with_sign

s = sp.Symbol("s")
SWITCHES = (1.0, 1.5, 2.0, 3.0, 4.0, 6.0)
# mpmath takes about this many times as long as a form, which sets the price of lost digits.
_FALLBACK_COST = 100
# Added to both sums where every term can underflow, so that such a zero is not trusted.
_FLOOR = "1e-290"


@dataclass(frozen=True)
class Variable:
    """A nonnegative quantity in a form: how it is computed, and what it is exactly."""

    name: str
    node: Node
    meaning: sp.Expr
    cost: int = 0

    @property
    def symbol(self) -> sp.Symbol:
        return sp.Symbol(f"_{self.name}")


@dataclass
class Factored:
    """constant * s**growth * the product of (s**n - 1)**power and of `others` * `rest`."""

    constant: sp.Rational
    growth: sp.Expr = sp.S.Zero
    binomials: dict[sp.Expr, int] = field(default_factory=dict)
    others: list[tuple[RationalFunction, int]] = field(default_factory=list)
    rest: RationalFunction = field(default_factory=lambda: RationalFunction.of(1))


@dataclass(frozen=True)
class Form:
    """s**growth * constant * the product of `scale` * the polynomial in `variables`."""

    gaps: Gaps
    variables: tuple[Variable, ...]
    terms: Terms
    constant: sp.Rational
    scale: tuple[tuple[Variable, int], ...]
    growth: sp.Expr
    floor: bool = False
    may_overflow: bool = False

    @property
    def sums(self) -> tuple[Node, Node]:
        nodes = [variable.node for variable in self.variables]
        parts = ({k: abs(c) for k, c in self.terms.items() if c * sign > 0} for sign in (1, -1))
        plus, minus = (horner(part, nodes) for part in parts)
        return (("+", plus, _FLOOR), ("+", minus, _FLOOR)) if self.floor else (plus, minus)

    @property
    def value(self) -> Node:
        """Without the factor s**growth."""
        plus, minus = self.sums
        top = [power(v.node, k) for v, k in self.scale if k > 0]
        bottom = [power(v.node, -k) for v, k in self.scale if k < 0]
        net = product(abs(self.constant.p), *top, plus if minus == 0 else ("-", plus, minus))
        return with_sign(self.constant < 0, quotient(net, product(self.constant.q, *bottom)))

    @property
    def all_variables(self) -> list[Variable]:
        return [*self.variables, *(variable for variable, _ in self.scale)]

    def exact_value(self) -> RationalFunction:
        """What the emitted arithmetic would give without rounding."""
        meanings = {v.node: v.meaning for v in self.all_variables} | {_FLOOR: 0}
        return interpret(self.value, meanings, RationalFunction.of) * s**self.growth

    def recentred(self, offsets: Sequence[int]) -> "Form":
        """In the exponents, such as K + 1, in place of the gaps: often a sparser polynomial."""
        kept = self.variables[: len(self.variables) - len(offsets)]
        moved = dict(zip(self.gaps.symbols, offsets, strict=True))
        atoms = [*(variable.symbol for variable in kept), *moved]
        polynomial = RationalFunction.from_terms(atoms, self.terms)
        terms = polynomial.substitute({gap: gap - k for gap, k in moved.items()}).terms(atoms)
        exponents = (Variable("", self.gaps.node(gap + k), gap + k) for gap, k in moved.items())
        return replace(self, variables=(*kept, *exponents), terms=terms)

    def failures(self, probes: Probes) -> float:
        return probes.failures(self.terms, [variable.node for variable in self.variables])

    def cost(self, probes: Probes) -> float:
        work = len(self.terms) + sum(variable.cost for variable in self.variables)
        return work * (1 + _FALLBACK_COST * self.failures(probes))


def stable_forms(sides: Sequence[sp.Expr], gaps: Gaps) -> tuple[float, list[tuple[Form, Form]]]:
    """The switch, and the near and the far form of each expression in s and the gaps."""
    away = Probes.at_spans(gaps, (4.0, 8.0, 30.0, 150.0)) + Probes.at_extreme_loads(gaps)
    chosen = []
    for parts in (_factored(expr, gaps) for expr in sides):
        shortest = sorted(gaps.offsets, key=partial(_degree_in_r, parts.rest, gaps))[:2]
        forms = ((form, k) for k in shortest for form in _far_forms(parts, gaps, k))
        far, offsets = min(forms, key=lambda pair: pair[0].cost(away))
        chosen.append((parts, offsets, far))

    def far_is_enough(switch: float) -> bool:
        # A probe near a root fails at any distance from balance, hence the allowance.
        edge = Probes.at_spans(gaps, (switch, 1.2 * switch))
        return all(far.failures(edge) < 0.05 for _, _, far in chosen)

    switch = next(filter(far_is_enough, SWITCHES), SWITCHES[-1])
    close = Probes.at_spans(gaps, (1e-9, 0.1 * switch, 0.4 * switch, 0.7 * switch))
    pairs = []
    for parts, offsets, far in chosen:
        near = list(_near_forms(parts, gaps, offsets, switch))
        near += [form.recentred(offsets) for form in near if any(offsets)]
        pairs.append((min(near, key=lambda form: form.cost(close)), far))
    return switch, pairs


def balanced_form(expr: sp.Expr, gaps: Gaps) -> Form:
    parts = _factored(expr, gaps)
    return _form(parts, gaps, [], parts.rest, [], sp.S.Zero)


def _exponent(atoms: Sequence[sp.Expr], powers: Sequence[int]) -> sp.Expr:
    return sp.Add(*(atom.as_base_exp()[1] * k for atom, k in zip(atoms, powers, strict=True)))


def _factored(expr: sp.Expr, gaps: Gaps) -> Factored:
    constant, factors = RationalFunction.of(expr).factors()
    parts = Factored(constant)
    for factor, k in factors:
        terms = factor.terms(factor.atoms)
        exponents = [_exponent(factor.atoms, powers) for powers in terms]
        only_powers = all(atom.has(s) for atom in factor.atoms)
        if only_powers and factor.size == 1:
            parts.growth += k * exponents[0]
            continue
        if only_powers and sorted(terms.values()) == [-1, 1]:
            sign = next(iter(terms.values()))
            high, low = exponents
            if not gaps.nonnegative(high - low):
                high, low, sign = low, high, -sign
            if gaps.nonnegative(high - low):
                parts.constant *= sp.Integer(sign) ** k
                parts.growth += k * low
                parts.binomials[high - low] = k
                continue
        if min(terms.values()) > 0 and not any(atom.has(s) for atom in factor.atoms):
            parts.others.append((factor, k))
        elif k > 0:
            parts.rest *= factor**k
        else:
            raise ValueError(f"no stable form is known for the denominator {factor.expr}")
    return parts


def _form(
    parts: Factored,
    gaps: Gaps,
    variables: Sequence[Variable],
    polynomial: RationalFunction,
    scale: Sequence[tuple[Variable, int]],
    growth: sp.Expr,
) -> Form:
    counts = [Variable(str(gap), gaps.node(gap), gap) for gap in gaps.symbols]
    atoms = [*(variable.symbol for variable in variables), *gaps.symbols]
    if not set(polynomial.atoms) <= set(atoms) or polynomial.denominator.atoms:
        raise ValueError(f"no stable form is known for a factor in {polynomial.atoms}")
    others = [(Variable("", gaps.node(f.expanded), f.expanded), k) for f, k in parts.others]
    constant = parts.constant / polynomial.denominator.expanded
    terms = polynomial.terms(atoms)
    return Form(gaps, (*variables, *counts), terms, constant, (*scale, *others), growth)


def _in_decays(rest: RationalFunction, gaps: Gaps, offsets: Sequence[int]) -> RationalFunction:
    """In r = 1 / s and X = r**(gap + offset), each still under its plain symbol."""
    r = sp.Symbol("_r")
    pairs = zip(gaps.symbols, offsets, strict=True)
    return rest.substitute({s: 1 / r} | {s**g: r**k / sp.Symbol(f"_r_{g}") for g, k in pairs})


def _degree_in_r(rest: RationalFunction, gaps: Gaps, offsets: Sequence[int]) -> int:
    return max(_in_decays(rest, gaps, offsets).collect(sp.Symbol("_r")))[0]


def _far_forms(parts: Factored, gaps: Gaps, offsets: Sequence[int]) -> Iterator[Form]:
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
    growth = parts.growth + _exponent([v.meaning for v, _ in pairs], moved)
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
        form = _form(parts, gaps, variables, candidate, scale, growth)
        yield replace(form, floor=floor, may_overflow=not gaps.nonnegative(-growth))


def _unrolled_tail(n: Node, order: int, length: int) -> Node:
    """The same series as the `tail` loop, at half its cost for one number."""
    total: Node = ("/", 1, factorial(order + length))
    for k in reversed(range(order, order + length)):
        total = ("+", ("/", 1, factorial(k)), product(("-", n, k), "e", total))
    return product(n, *(("-", n, k) for k in range(1, order)), total)


def _near_forms(
    parts: Factored, gaps: Gaps, offsets: Sequence[int], switch: float
) -> Iterator[Form]:
    """With a tail for each distinct power, or one for each gap; a later tail cancels less."""
    e = Variable("e", "e", s - 1)
    pole = -sum(parts.binomials.values())
    scale = [
        (Variable("", ("/", ("xp.expm1", ("*", "x", gaps.node(n))), "e"), (s**n - 1) / (s - 1)), k)
        for n, k in parts.binomials.items()
        if n != 1
    ]
    atoms = [s**gap for gap in gaps.symbols]
    shifted = {s**g: s ** (g - k) for g, k in zip(gaps.symbols, offsets, strict=True)}
    fraction = parts.rest.substitute(shifted)
    growth = parts.growth - fraction.denominator.expanded.as_coeff_exponent(s)[1]
    groups = fraction.numerator.substitute({s: 1 + e.symbol}).collect(*atoms)
    exponents = [g + k for g, k in zip(gaps.symbols, offsets, strict=True)]

    def expanded(
        n: sp.Expr, order: int, tails: dict[sp.Expr, Variable], inline: bool
    ) -> RationalFunction:
        if n == 0:
            return RationalFunction.of(1)
        weights = [prod(n - m for m in range(k)) / sp.factorial(k) for k in range(order)]
        head = sp.Add(*(weight * e.symbol**k for k, weight in enumerate(weights)))
        if n not in tails:
            length = series_length(order, switch * gaps.largest_ratio(n))
            meaning = (s**n - head.xreplace({e.symbol: s - 1})) / (s - 1) ** order
            node = ("tail", gaps.node(n), "e", str(order), str(length))
            if inline:
                node = _unrolled_tail(gaps.node(n), order, length)
            tails[n] = Variable(
                f"tail_{len(tails) + 1}",
                node,
                meaning,
                cost=(2 if inline else 4) * (length + order),
            )
        return RationalFunction.of(head + e.symbol**order * tails[n].symbol)

    def with_tails(order: int, by_gap: bool) -> Form | None:
        tails: dict[sp.Expr, Variable] = {}
        total = RationalFunction.of(0)
        for powers, term in groups.items():
            pairs = [(n, k) for n, k in zip(exponents, powers, strict=True) if k]
            for n, k in pairs if by_gap else [(sum(n * k for n, k in pairs), 1)]:
                term *= expanded(n, order, tails, inline=by_gap) ** k
            total += term
        total /= e.symbol**pole
        if total.denominator.atoms:
            return None
        return _form(parts, gaps, [*tails.values(), e], total, scale, growth)

    enough = max(pole, 1)
    yield from filter(None, (with_tails(enough + extra, by_gap=False) for extra in (0, 2, 4)))
    # Products of tails multiply the terms, so they are worth trying at low degree only.
    if max(map(sum, groups)) * len(gaps.symbols) <= 6:
        yield from islice(filter(None, (with_tails(k + 1, by_gap=True) for k in range(enough))), 1)
