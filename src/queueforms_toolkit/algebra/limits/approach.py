"""What expressions tend to, as a variable approaches a point from one side."""

import sympy as sp
from sympy.core.function import AppliedUndef

from ..rational import RationalFunction, normal
from .errors import LimitError, NotReal, Oscillates, Undecided, quoted
from .expansion import INVERSE, PERIODIC, BoundedExp, Expansion
from .scales import Lead, Scales, product
from .signs import Signs, is_complex
from .transforms import Transform, Transforms

_MOST_LARGE_TERMS = 12

QUOTIENTS = {
    sp.tan: lambda u: sp.sin(u) / sp.cos(u),
    sp.cot: lambda u: sp.cos(u) / sp.sin(u),
    sp.sec: lambda u: 1 / sp.cos(u),
    sp.csc: lambda u: 1 / sp.sin(u),
    sp.tanh: lambda u: sp.sinh(u) / sp.cosh(u),
    sp.coth: lambda u: sp.cosh(u) / sp.sinh(u),
    sp.sech: lambda u: 1 / sp.cosh(u),
    sp.csch: lambda u: 1 / sp.sinh(u),
}
_OF_THE_RECIPROCAL = {sp.acot: sp.atan, sp.asec: sp.acos, sp.acsc: sp.asin}
_OF_THE_RECIPROCAL |= {sp.acoth: sp.atanh, sp.asech: sp.acosh, sp.acsch: sp.asinh}
# What is positive inside the real domain of a function, and zero on its edge.
_MARGINS = dict.fromkeys((sp.asin, sp.acos, sp.atanh), lambda u: 1 - u**2)
_MARGINS[sp.acosh] = lambda u: u - 1


class Approach:
    """`side` is 1 from above, and -1 from below."""

    def __init__(
        self, variable: sp.Symbol, point: sp.Expr, side: int, signs: Signs, transforms: Transforms
    ) -> None:
        self.variable, self.point, self.side, self.signs = variable, point, side, signs
        # Whether anything was met that may be different on the other side of the point.
        self.sided = False
        self._smoothed: dict[sp.Expr, sp.Expr] = {}
        if point.is_infinite:
            self.scales = Scales(-side * variable, -1, signs)
        else:
            self.scales = Scales(side * (variable - point), 1, signs)
        t = self.scales.distance
        self._expansion = Expansion(variable, t, self.scales, transforms)
        self._expansion.position = (
            -side / t if point.is_infinite else self._smooth(point) + side * t
        )

    def leading(self, expr: sp.Expr) -> Lead:
        return self._expansion.leading(self._smooth(expr))

    def growth(self, expr: sp.Expr) -> int:
        """1 if it is unbounded, -1 if it tends to zero, and otherwise 0."""
        try:
            return self._growth(self.leading(expr))
        except Undecided:
            if (value := self._termwise(expr)) is None:
                raise
            return -1 if value == 0 else 0

    def value(self, expr: sp.Expr, signed: bool = True) -> sp.Expr:
        """Unless it must be `signed`, an infinite limit may be like sign(a) * oo."""
        try:
            lead = self.leading(expr)
            growth = self._growth(lead)
        except Undecided:
            if (value := self._termwise(expr)) is None:
                raise
            return value
        if growth <= 0:
            return tidy(lead.coefficient) if growth == 0 else sp.S.Zero
        try:
            return self.signs.sign(lead.coefficient) * sp.oo
        except Undecided:
            if signed:
                raise
            self.signs.assume_nonzero(lead.coefficient)
            return sp.sign(tidy(lead.coefficient)) * sp.oo

    def equivalent(self, expr: sp.Expr) -> sp.Expr:
        """The leading term, in the variable."""
        lead = self.leading(expr)
        self.signs.assume_nonzero(lead.coefficient)
        return tidy(lead.coefficient) * self.scales.meaning(lead.powers)

    def unfolded(self, expr: sp.Expr) -> sp.Expr:
        """Without the absolute values and signs that this side decides."""

        def unfold(call: sp.Expr) -> sp.Expr:
            (inside,) = call.args
            sign = self._unit(inside)
            return sign * inside if isinstance(call, sp.Abs) else sign

        if not expr.has(sp.Abs, sp.sign):
            return expr
        return expr.replace(lambda e: e.func in (sp.Abs, sp.sign) and e.has(self.variable), unfold)

    def _termwise(self, expr: sp.Expr) -> sp.Expr | None:
        """For an undecided leading term: x**a + x tends to zero, whichever term is the larger."""
        if (expr.is_Add or expr.is_Mul) and all(self.growth(arg) <= 0 for arg in expr.args):
            total = RationalFunction.of(expr.func(*map(self.value, expr.args)))
            return sp.S.Zero if self.signs.vanishes(total) else tidy(total)
        return None

    def _growth(self, lead: Lead) -> int:
        return self.scales.growth(lead.powers) if lead.coefficient else -1

    def _unit(self, expr: sp.Expr) -> sp.Expr:
        """The sign of the expression near the point, which may hold a symbol's."""
        lead = self.leading(expr)
        self.sided |= bool(lead.powers)
        if is_complex(expr):
            raise LimitError(f"the limit needs the sign of {quoted(expr)}, which is not real")
        if not lead.coefficient:
            return sp.S.Zero
        self.signs.assume_nonzero(lead.coefficient)
        return (self.signs.size(lead.coefficient) / lead.coefficient).expr

    def _smooth(self, part: sp.Expr) -> sp.Expr:
        """The same function, in the form that `Expansion` takes. Each domain is checked here."""
        if part.is_Atom:
            return part
        if part not in self._smoothed:
            self._smoothed[part] = self._rewritten(part)
        return self._smoothed[part]

    def _rewritten(self, part: sp.Expr) -> sp.Expr:
        if part.is_Add or part.is_Mul:
            return self._rebuilt(part)
        if part.is_Pow:
            return self._power(part)
        if isinstance(part, sp.exp):
            return self._exponential(self._smooth(part.exp))
        if isinstance(part, sp.log) and len(part.args) == 1:
            if not self._positive(part.args[0], part):
                raise LimitError(f"{quoted(part)} is the logarithm of zero")
            return self._rebuilt(part)
        if isinstance(part, sp.Abs | sp.sign) and part.has(self.variable):
            return self._smooth(self.unfolded(part))
        if isinstance(part, sp.Abs) and not is_complex(part):
            return self._rebuilt(part)
        if part.func in QUOTIENTS:
            return self._smooth(QUOTIENTS[part.func](*part.args))
        if part.func in _OF_THE_RECIPROCAL and part.args[0] != 0:
            return self._smooth(_OF_THE_RECIPROCAL[part.func](1 / part.args[0]))
        if isinstance(part, (Transform, *PERIODIC, *INVERSE)):
            return self._function(part)
        if self.variable not in part.free_symbols:
            return part
        if calls := sorted(c.name for c in part.atoms(AppliedUndef) if c.has(self.variable)):
            raise LimitError(f"{calls[0]} is undefined; give moments={{{calls[0]}: (g1, g2, ...)}}")
        raise LimitError(f"cannot expand {quoted(part)}: {part.func.__name__} is not supported")

    def _rebuilt(self, part: sp.Expr) -> sp.Expr:
        args = tuple(map(self._smooth, part.args))
        return part if args == part.args else part.func(*args)

    def _power(self, part: sp.Expr) -> sp.Expr:
        base, power = part.args
        if power.has(self.variable):
            if base.is_negative and self.point.is_infinite:
                raise Oscillates(f"{quoted(part)} oscillates, since its base is negative")
            if not self._positive(base, part):
                raise LimitError(f"the base of {quoted(part)} is zero")
            return self._exponential(self._smooth(power) * self._smooth(sp.log(base)))
        if (power.is_Integer and power >= 0) or (base.is_Number and base < 0):
            return self._rebuilt(part)
        lead = self.leading(base)
        if not lead.coefficient:
            if not power.is_positive:
                raise LimitError(f"it divides by {quoted(base)}, which is zero")
            return sp.S.Zero
        if power.is_integer:
            self.sided |= bool(lead.powers) and not power.is_Integer
            self.signs.assume_nonzero(lead.coefficient)
        else:
            self._positive(base, part)
        return self._rebuilt(part)

    def _positive(self, expr: sp.Expr, within: sp.Expr) -> bool:
        """False if it is identically zero. It must not be negative."""
        lead = self.leading(expr)
        self.sided |= bool(lead.powers)
        if lead.coefficient and not self.signs.may_be_positive(lead.coefficient):
            raise NotReal(f"{quoted(within)} is on a branch cut, where it is not real")
        return bool(lead.coefficient)

    def _exponential(self, argument: sp.Expr) -> sp.Expr:
        """Each unbounded term of the argument gives a power of a scale."""
        factor = sp.S.One
        for _ in range(_MOST_LARGE_TERMS):
            lead = self._expansion.leading(argument)
            if self._growth(lead) <= 0:
                return factor * BoundedExp(argument) if lead.coefficient else factor
            self.sided, weight = True, lead.coefficient.expr
            if is_complex(weight):
                raise LimitError("an exponential oscillates, since its argument is not real")
            factor *= self.scales.falling_at(lead.powers) ** -weight
            argument -= self._smooth(weight) * product(lead.powers)
        raise LimitError(f"an exponent has more than {_MOST_LARGE_TERMS} unbounded terms")

    def _function(self, call: sp.Expr) -> sp.Expr:
        u = call.args[-1]
        if isinstance(call, INVERSE) and is_complex(u):
            raise LimitError(f"the argument of {quoted(call)} is not real")
        margin = _MARGINS[call.func](u) if call.func in _MARGINS else sp.S.One
        self._positive(margin, call)
        if self.growth(u) <= 0 and self.growth(margin) == 0:
            return self._rebuilt(call)
        self.sided = True
        if isinstance(call, sp.sin | sp.cos):
            raise Oscillates(f"{quoted(call)} oscillates, since its argument is unbounded")
        if isinstance(call, Transform):
            raise LimitError(f"the moments say nothing of {quoted(call)} at infinity")
        if isinstance(call, sp.sinh | sp.cosh):
            return self._smooth(call.rewrite(sp.exp, deep=False))
        if isinstance(call, sp.asinh | sp.acosh | sp.atanh):
            return self._smooth(call.rewrite(sp.log, deep=False))
        sign = self.signs.sign(self.leading(u).coefficient)
        if isinstance(call, sp.atan):
            return self._smooth(sign * sp.pi / 2 - sp.atan(1 / u))
        arcsine = sign * (sp.pi / 2 - sp.asin(sp.sqrt(margin)))
        return self._smooth(arcsine if isinstance(call, sp.asin) else sp.pi / 2 - arcsine)


def tidy(value: RationalFunction) -> sp.Expr:
    """A second pass applies what SymPy knows of the atoms, such as sqrt(2)**2 = 2."""
    if all(atom.is_Symbol for atom in value.atoms):
        return value.expr
    return normal(value.numerator.expanded / value.denominator.expanded)
