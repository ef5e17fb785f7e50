"""Past and remaining service at the moment the buffer fills.

A service begun j short of full fills the buffer at its j-th arrival. Mixing these Erlang densities
with the visits gives a kernel H; the past service has the density H(y) (1 - G(y)), and the
remaining service the integral of H(t - z) dG(t).
"""

from collections.abc import Sequence

import sympy as sp

from queueforms_toolkit import Case, Check, Derivation, Proof, Step, derivation
from queueforms_toolkit.algebra import RationalFunction
from queueforms_toolkit.precise import Real, mp, real

from ..service import g1, g2
from ..sources import BNO
from . import ABOVE, BALANCED, LARGE_BUFFER, MG1K, K, check, dG, lam, rho, survival, t, theta, y, z
from .examples import HEAVY, LIGHT, Buffer, on_buffers
from .overflow import at_balance, first_hit_weight, mixed, subsequent_hit_weight, toward_balance

TABLE_5 = BNO.at("Table 5")
HALF = sp.Rational(1, 2)
PRINTED_KERNELS = {
    False: (lam / (1 - rho) * (sp.exp(lam * (K - 1) * y) - 1), 2 * y / g2),
    True: (1 / g1, lam * sp.exp(lam * (K - 1) * y)),
}


def erlang_mixture(weights: sp.Expr) -> sp.Expr:
    """The sum over j of x^(j-1) times the Erlang-j density is lam exp(lam (x - 1) y)."""
    return mixed(weights, lambda base: lam if base == 1 else lam * sp.exp(theta * y))


def expectation(function: sp.Expr) -> sp.Expr:
    """The mean of a function of the service time t; E exp(theta t) = V(K) = K."""
    means: dict[tuple[int, ...], sp.Expr] = {(0, 0): 1, (1, 0): g1, (2, 0): g2, (0, 1): K}
    parts = RationalFunction.of(function).collect(t, sp.exp(theta * t))
    return sp.Add(*(part.expr * means[powers] for powers, part in parts.items()))


def integrates_to_one(kernels: Sequence[sp.Expr], variable: sp.Symbol) -> Check:
    """Exchanging integrals, each density's mass is the mean of an integral over one service."""
    integrands = (H.subs(y, t - z if variable == z else y) for H in kernels)
    masses = (sp.integrate(sp.expand(k), (variable, 0, t), conds="none") for k in integrands)
    return check.identity("it integrates to one", *((expectation(mass), 1) for mass in masses))


def _buffers(subsequent: bool) -> list[list[Buffer]]:
    """The exact chains that each case of a kernel applies to."""
    return [[LIGHT], [HEAVY]] if subsequent else [[LIGHT, HEAVY]]


def _kernel(subsequent: bool, cases: tuple[Case, ...], step: str, *more: Check) -> Proof:
    kernels = [case.expr for case in cases]
    printed = zip(kernels, PRINTED_KERNELS[subsequent], strict=True)
    exact = (
        on_buffers(case.expr, lambda b: b.kernel(subsequent, real(HALF)), buffers, {y: HALF})
        for case, buffers in zip(cases, _buffers(subsequent), strict=False)
    )
    return Proof(
        cases=cases,
        arguments=(lam, *([] if subsequent else [g2]), rho, theta, y),
        assumptions=LARGE_BUFFER,
        steps=(Step(step),),
        checks=(integrates_to_one(kernels, y), *exact, *more, check.published(TABLE_5, *printed)),
        citation=TABLE_5,
    )


@derivation(MG1K, "Kernel of the first hit", "H(y)")
def first_hit_kernel() -> Proof:
    general = erlang_mixture(first_hit_weight().expr)
    balanced = at_balance(general)
    return _kernel(
        False,
        (Case(general, sp.Ne(rho, 1)), Case(balanced, BALANCED)),
        r"A service begun $j$ short of full fills the buffer at its $j$th arrival. $H$ mixes "
        r"these Erlang densities, weighted by the visits for each hit. L'Hôpital's rule "
        r"gives $\rho = 1$.",
        toward_balance(general, balanced, {y: HALF}),
    )


@derivation(MG1K, "Kernel of a subsequent hit", "H(y)")
def subsequent_hit_kernel() -> Proof:
    below, above = (erlang_mixture(case.expr) for case in subsequent_hit_weight().cases)
    return _kernel(
        True,
        (Case(below, rho <= 1), Case(above, ABOVE)),
        "Mix the same densities with the visits for each subsequent hit.",
        check.identity(r"both sides meet at $\rho = 1$", (at_balance(below), at_balance(above))),
    )


def _erlang_remaining(buffer: Buffer, subsequent: bool) -> Real:
    """Each Erlang density of the kernel, integrated against 4 t exp(-2 t) in closed form."""
    rate, left = real(buffer.load), real(HALF)
    terms = (
        visits * (rate / (rate + 2)) ** j * 4 * mp.exp(-2 * left) * (left + j / (rate + 2))
        for j, visits in buffer.visits(subsequent).items()
    )
    return mp.fsum(terms) / buffer.overflow(subsequent)


def density(H: sp.Expr, remaining: bool) -> sp.Expr:
    return sp.Integral(H.subs(y, t - z), (dG, z, sp.oo)) if remaining else H * survival


def _kernel_in(pdf: sp.Expr) -> sp.Expr:
    """The kernel as it stands in a density, so that the checks see what is emitted."""
    return pdf.subs(survival, 1).replace(sp.Integral, lambda inner, _: inner.subs(t, y + z))


def density_proof(subsequent: bool, remaining: bool) -> Proof:
    kernel = (subsequent_hit_kernel if subsequent else first_hit_kernel)()
    cases = tuple(Case(density(case.expr, remaining), case.condition) for case in kernel.cases)
    kernels = [_kernel_in(case.expr) for case in cases]
    if remaining:
        text = "The service that fills the buffer at $t - z$ lasts until $t$."
        erlang = [against_exponentials(H, 4 * t * sp.exp(-2 * t)) for H in kernels]
    else:
        text = "The service must still be running when the buffer fills."
        erlang = [case.expr.subs(survival, (1 + 2 * y) * sp.exp(-2 * y)) for case in cases]

    def exact(buffer: Buffer) -> Real:
        if remaining:
            return _erlang_remaining(buffer, subsequent)
        return buffer.kernel(subsequent, real(HALF)) * 2 / mp.e

    at = {y: HALF, z: HALF}
    place = BNO.at(f"Theorem {5 if subsequent else 4} and Table 5")
    return Proof(
        cases=cases,
        arguments=() if remaining else (*kernel.arguments, survival),
        assumptions=LARGE_BUFFER,
        steps=(Step(text),),
        checks=(
            integrates_to_one(kernels, z if remaining else y),
            *(
                on_buffers(value, exact, buffers, at)
                for value, buffers in zip(erlang, _buffers(subsequent), strict=False)
            ),
            *([] if subsequent else [toward_balance(erlang[0], erlang[1], at)]),
            check.published(place, *zip(kernels, PRINTED_KERNELS[subsequent], strict=True)),
        ),
        citation=place,
    )


def _declare(subsequent: bool, remaining: bool) -> Derivation:
    hit, part = "subsequent" if subsequent else "first", "remaining" if remaining else "past"
    title = f"Density of the {part} service at {'a' if subsequent else 'the'} {hit} hit"
    lhs = "f_Z(z)" if remaining else "f_Y(y)"
    declare = derivation(MG1K, title, lhs, name=f"{hit}_hit_{part}_pdf")
    return declare(lambda: density_proof(subsequent, remaining))


def against_exponentials(kernel: sp.Expr, density: sp.Expr) -> sp.Expr:
    """The remaining density, where the service density is a sum of terms t^n exp(-rate t)."""
    integrand = RationalFunction.of(kernel * density.subs(t, y + z))
    decays = [atom for atom in integrand.atoms if atom != y and atom.has(y)]
    ((below, scale),) = integrand.denominator.collect(*decays).items()
    total = sp.Integer(0)
    for (power, *above), weight in integrand.numerator.collect(y, *decays).items():
        rate = sum((b - a) * atom.exp / y for atom, a, b in zip(decays, above, below, strict=True))
        total += weight.expr / scale.expr * sp.factorial(power) / rate ** (power + 1)
    return total


DENSITIES = [
    _declare(subsequent, remaining) for subsequent in (False, True) for remaining in (False, True)
]
