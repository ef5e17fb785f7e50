"""Where a formula that was proved for positive rates may fail, once some of them vanish."""

from collections.abc import Iterable, Iterator

import sympy as sp

from ..algebra.rational import Poly, RationalFunction
from .positivity import has_one_sign


def nonzero(divisors: Iterable[Poly], value: RationalFunction) -> tuple[sp.Expr, ...]:
    """Short polynomials, one of which vanishes wherever a divisor does and the value is finite."""
    symbolic = (RationalFunction(poly) for poly in divisors if not poly.is_constant())
    found = {short for divisor in symbolic for short in _shortened(divisor, value)}
    return tuple(sorted((short for short in found if not short.is_number), key=sp.default_sort_key))


def _shortened(divisor: RationalFunction, value: RationalFunction) -> Iterator[sp.Expr]:
    factors = [divisor] if has_one_sign(divisor) else [part for part, _ in divisor.factors()[1]]
    for factor in factors:
        if has_one_sign(factor):
            yield _skeleton(factor)
        elif (value.denominator / factor).denominator.atoms:
            yield factor.expanded


def _skeleton(polynomial: RationalFunction) -> sp.Expr:
    """It vanishes just if every term does, so only the least sets of symbols in a term matter."""
    atoms = polynomial.atoms
    supports = {
        frozenset(atom for atom, k in zip(atoms, powers, strict=True) if k)
        for powers in polynomial.terms(atoms)
    }
    least = (own for own in supports if not any(other < own for other in supports))
    return sp.Add(*(sp.Mul(*own) for own in least))
