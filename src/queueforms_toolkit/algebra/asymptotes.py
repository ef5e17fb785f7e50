"""From the expansion of a Laplace-Stieltjes transform at zero to the asymptote of its function."""

import sympy as sp

from .rational import RationalFunction
from .series import Series

_root_t = sp.Symbol("_root_t")
# Coefficients by power of t; at a critical load some powers are halves.
Asymptote = dict[sp.Rational, sp.Expr]


def asymptote(transform: Series, root: int = 1) -> Asymptote:
    """Invert term by term, s**-p giving t**p / p!. The series is in powers of s**(1/root)."""
    powers = [sp.Rational(-n, root) for n in range(min(int(transform.valuation), 0), 1)]
    return {p: transform[int(-p * root)] / sp.gamma(p + 1) for p in powers}


def variance_asymptote(first: Series, second: Series, root: int = 1) -> Asymptote:
    """The asymptote of E N**2 - (E N)**2, from the transforms of the two moments."""
    mean = asymptote(first, root)
    # Decaying terms of the mean, times its growing ones, still reach the constant of the square.
    for n in range(1, 1 - int(first.valuation)):
        if n % root:
            mean[sp.Rational(-n, root)] = first[n] / sp.gamma(1 - sp.Rational(n, root))

    def curve(terms: Asymptote) -> sp.Expr:
        return sum(c * _root_t ** (2 * p + 2) for p, c in terms.items())

    variance = RationalFunction.of(curve(asymptote(second, root)) * _root_t**2 - curve(mean) ** 2)
    return {
        sp.Rational(n - 4, 2): sp.factor_terms(c.expr)
        for (n,), c in variance.collect(_root_t).items()
        if n >= 4
    }


def transform_of(coefficient: sp.Expr, power: sp.Rational, s: sp.Symbol) -> sp.Expr:
    """The way back: the transform of coefficient * t**power."""
    return coefficient * sp.gamma(power + 1) / s**power
