"""L'Hôpital's rule, applied to truncated Taylor series so that differentiating is cheap."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import sympy as sp

from .limits import arguments, chain, steps
from .limits.cases import without_needless_assumptions
from .limits.errors import LimitError as LimitError
from .limits.printing import Names
from .limits.rule import Working
from .limits.sides import Solution, solve
from .limits.transforms import Moments, Transforms
from .rational import RationalFunction, is_zero, normal
from .series import Series


@dataclass(frozen=True)
class Limit:
    """`values[n]` holds the numerator and the denominator at the point after n applications."""

    values: tuple[tuple[sp.Expr, sp.Expr], ...]
    _value: sp.Expr | None = field(default=None, repr=False)
    _solution: Solution | None = field(default=None, repr=False, compare=False)
    _names: Names = field(default_factory=dict, repr=False, compare=False)
    _quotient: tuple[sp.Expr, sp.Expr] | None = field(default=None, repr=False, compare=False)

    @property
    def numerator(self) -> sp.Expr | None:
        """Of the quotient that the rule was applied to. Of two series, it is not known."""
        return self._quotient[0] if self._quotient else None

    @property
    def denominator(self) -> sp.Expr | None:
        return self._quotient[1] if self._quotient else None

    @property
    def applications(self) -> int:
        return len(self.values) - 1

    @property
    def value(self) -> sp.Expr:
        top, bottom = self.values[-1]
        return normal(top / bottom) if self._value is None else self._value

    @property
    def side(self) -> str | None:
        """For a finite point, "+" if it was approached only from above, and "-" from below."""
        solution = self._solved()
        sides = sum(working.side for working in solution.workings)
        return None if solution.point.is_infinite else {1: "+", 0: None, -1: "-"}[sides]

    @property
    def assumptions(self) -> tuple[sp.Basic, ...]:
        """What `limit` had to assume of the symbols, beyond what it was told."""
        return self._solved().assumed

    @property
    def steps(self) -> tuple[str, ...]:
        """The proof in sentences with $...$ mathematics, for `Proof.of(value, *steps, ...)`."""
        return steps.steps(self._solved(), self._names)

    def latex(self, names: Names | None = None) -> str:
        """The chain of applications, as mathematics without delimiters, in lines if it is long."""
        return chain.chain(self._solved(), {**self._names, **arguments.names_of(names or {})})

    def _solved(self) -> Solution:
        """Of two series, only the values are known."""
        if self._solution is not None:
            return self._solution
        working = Working(0, self.value, (self.values[0],), self.values)
        return Solution(None, sp.Symbol("s"), sp.S.Zero, (working,))


def lhopital(numerator: Series, denominator: Series) -> Limit:
    """The limit of the quotient at zero, which must be of the form 0/0."""
    if min(numerator.valuation, denominator.valuation) < 0:
        raise LimitError("the numerator and the denominator must be finite at the point")
    values: list[tuple[sp.Expr, sp.Expr]] = []
    while True:
        if min(numerator.order, denominator.order) < 1:
            raise LimitError(f"the series are too short: derivative {len(values)} is not known")
        top, bottom = numerator[0], denominator[0]
        values.append((top, bottom))
        if not (is_zero(top) and is_zero(bottom)):
            break
        numerator, denominator = numerator.derivative(), denominator.derivative()
    if len(values) == 1:
        raise LimitError(f"the form is not indeterminate: it is ({top})/({bottom})")
    if is_zero(bottom):
        raise LimitError(f"the limit is infinite: derivative {len(values) - 1} gives ({top})/0")
    return Limit(tuple(values))


def limit_at_infinity(expr: sp.Expr, n: sp.Symbol, decaying: sp.Expr) -> sp.Expr:
    """The limit as n grows of a rational function of n and decaying**n, where decaying < 1."""
    fraction = RationalFunction.of(expr)
    leading = []
    for part in (fraction.numerator, fraction.denominator):
        terms = part.collect(decaying**n, n)
        decay, degree = max(terms, key=lambda powers: (-powers[0], powers[1]))
        leading.append(((-decay, degree), terms[decay, degree]))
    (top_growth, top), (bottom_growth, bottom) = leading
    if top_growth > bottom_growth:
        raise LimitError(f"the limit is infinite: {expr} grows with {n}")
    return (top / bottom).expr if top_growth == bottom_growth else sp.Integer(0)


def limit(
    expr: sp.Expr,
    variable: sp.Symbol,
    point: sp.Expr,
    *,
    side: str | None = None,
    moments: Moments | None = None,
    assume: sp.Basic | Iterable[sp.Basic] = (),
    names: Names | None = None,
) -> Limit:
    """The limit as the variable approaches a point, which may be symbolic, `oo` or `-oo`.

    The rule is applied to the quotient as written. `side` is "+" or "-"; by default the limit is
    taken from each side on which the expression is real. `moments` maps an undefined transform to
    its first moments, `assume` holds inequalities between the other symbols, and `names` gives the
    LaTeX of symbols for the steps. What cannot be found for certain raises `LimitError`.
    """
    point, printed = arguments.point_of(point, variable), arguments.names_of(names or {})
    sides, facts = arguments.sides_of(side, variable, point), arguments.facts_of(assume, variable)
    moments = arguments.moments_of(moments or {}, variable)
    transforms = Transforms(moments)
    marked = transforms.marked
    try:
        expr = arguments.exact(expr, "the expression")
        parts = (expr, variable, point, *facts, *sp.flatten(moments.values()))
        if clash := arguments.name_clash(parts, moments):
            raise LimitError(clash)
        facts = tuple(fact.func(*map(marked, fact.args), evaluate=False) for fact in facts)
        solution = solve(marked(expr), variable, marked(point), sides, facts, transforms)
        solution = without_needless_assumptions(solution, transforms)
    except RecursionError:
        raise LimitError("the expression is nested too deeply") from None
    working, unmarked = solution.workings[0], transforms.unmarked
    values = tuple((unmarked(top), unmarked(bottom)) for top, bottom in working.values)
    solution = replace(solution, assumed=tuple(map(unmarked, solution.assumed)))
    top, bottom = map(unmarked, working.quotients[0])
    return Limit(values, unmarked(working.value), solution, printed, (top, bottom))
