"""The three integrals behind every result, and the equations that check what they give.

Each reads its parameters off the integrand, and refuses one of another form.
"""

import sympy as sp

from queueforms_toolkit import Satisfies, Theorem
from queueforms_toolkit.algebra import normal

from . import n, s
from .densities import Density, x

BY_PARTS = "integration by parts gives the same"
EULER = Theorem(
    "Euler's integral for the gamma function",
    r"$p > 0$ and $q > 0$; then $\int_0^\infty x^{p-1}e^{-qx}\,dx = \Gamma(p)/q^p$",
)
GAUSS = Theorem(
    "Gauss's integral", r"$q > 0$; then $\int_{-\infty}^\infty e^{-qu^2}\,du = \sqrt{\pi/q}$"
)


def _coefficients(expr: sp.Expr, degree: int, variable: sp.Symbol = x) -> list[sp.Expr]:
    """Those of a polynomial of at most this degree, lowest first."""
    expanded = sp.expand(expr)
    found = [expanded.coeff(variable, power) for power in range(degree + 1)]
    rest = sp.expand(expanded - sum(c * variable**power for power, c in enumerate(found)))
    if rest != 0 or any(c.has(variable) for c in found):
        raise ValueError(f"{expr} is not a polynomial of degree {degree} in {variable}")
    return found


def solution(left: sp.Expr, right: sp.Expr, unknown: sp.Symbol) -> sp.Expr:
    """The one solution of an equation. The frame checks it, so SymPy need not."""
    (found,) = sp.solve(left - right, unknown, check=False, simplify=False)
    return found


def elasticity(function: sp.Expr) -> sp.Expr:
    """x f'(x) / f(x), factor by factor."""
    varying = function.as_independent(x, as_Add=False)[1]
    return sp.Add(*(x * factor.diff(x) / factor for factor in sp.Mul.make_args(varying)))


def euler(integrand: sp.Expr) -> sp.Expr:
    """The integral of c x^(p-1) exp(-q x) over x > 0."""
    power, slope = _coefficients(elasticity(x * integrand), 1)
    constant = integrand.as_independent(x, as_Add=False)[0]
    return constant * sp.gamma(power) * (-slope) ** -power


def gauss(integrand: sp.Expr) -> sp.Expr:
    """The integral over x > 0 of a bell in u = log x, by completing the square."""
    u = sp.Dummy(real=True)
    constant, varying = (x * integrand).as_independent(x, as_Add=False)
    factors = (factor.as_base_exp() for factor in sp.Mul.make_args(varying))
    exponent = sp.Add(*(power * sp.log(base) for base, power in factors)).subs(x, sp.exp(u))
    c0, c1, c2 = _coefficients(exponent, 2, u)
    area = sp.powsimp(constant * sp.sqrt(sp.pi / -c2), force=True)
    return area * sp.exp(sp.expand(c0 - c1**2 / (4 * c2)))


def by_primitive(density: Density, weight: sp.Expr) -> sp.Expr:
    """The mean of the weight, where its product with the density is c x^p or c exp(q x).

    An infinite end adds nothing, so the caller's domain must make the primitive vanish there.
    """
    integrand = weight * density.expr
    if integrand.has(sp.exp):
        _, growth = _coefficients(elasticity(integrand), 1)
        primitive = integrand / growth
    else:
        (power,) = _coefficients(elasticity(x * integrand), 0)
        primitive = sp.powsimp(x * integrand) / power
    above = 0 if density.end == sp.oo else primitive.subs(x, density.end)
    return above - primitive.subs(x, density.start)


def ratio_by_parts(density: Density) -> sp.Expr:
    """Of the moments of orders n + 1 and n, if (x f)' = (c + d x) f: integrate (x^(n+1) f)'."""
    c, d = _coefficients(1 + elasticity(density.expr), 1)
    return normal(-(n + c) / d)


def moments_by_parts(density: Density) -> Satisfies:
    return recurrence("integration by parts", ratio_by_parts(density))


def recurrence(source: str, ratio: sp.Expr) -> Satisfies:
    """The moment of order n + 1 is `ratio` times that of order n, and the mass is one."""
    return Satisfies(
        f"it starts at 1, and obeys the recurrence from {source}",
        lambda g: [(g.subs(n, n + 1), ratio * g), (g.subs(n, 0), 1)],
    )


def transform_by_parts(density: Density) -> Satisfies:
    """If (x f)' = (c + d x) f, the integral of (x f exp(-s x))' gives c G = (d - s) G'."""
    c, d = _coefficients(1 + elasticity(density.expr), 1)
    return Satisfies(
        "it starts at 1, and obeys the differential equation from integration by parts",
        lambda G: [(c * G, (d - s) * G.diff(s)), (G.subs(s, 0), 1)],
    )
