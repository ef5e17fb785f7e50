"""The root, its slope and the remaining service, in closed form for three laws."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import sympy as sp

from queueforms_toolkit import Case, Check, Derivation, Proof, Step, derivation
from queueforms_toolkit.algebra import RationalFunction, normal
from queueforms_toolkit.precise import Real, mp, quadrature, real
from queueforms_toolkit.record import Point

from ..service import g1
from . import ABOVE, BELOW, MG1K, B, K, check, lam, mu, mu1, mu2, p, rho, slope, t, theta, y, z
from .densities import against_exponentials, first_hit_kernel, subsequent_hit_kernel
from .overflow import first_hit_probability

LOADS = (sp.Rational(4, 5), sp.Rational(6, 5))


@dataclass(frozen=True)
class Law:
    """A mixture of exponential phases, each a weight and a rate; with none, a constant."""

    name: str
    phases: tuple[tuple[sp.Expr, sp.Expr], ...]
    parameters: tuple[sp.Symbol, ...]

    @property
    def arrivals(self) -> sp.Expr:
        """V(K)."""
        if not self.phases:
            return sp.exp(lam * (K - 1) * g1)
        return sum(weight * rate / (rate + lam * (1 - K)) for weight, rate in self.phases)

    def remaining(self, kernel: sp.Expr) -> sp.Expr:
        if not self.phases:
            return kernel.subs(y, g1 - z)
        densities = (weight * rate * sp.exp(-rate * t) for weight, rate in self.phases)
        return sum(normal(against_exponentials(kernel, density)) for density in densities)


EXPONENTIAL = Law("exponential", ((sp.S.One, mu),), (mu,))
DETERMINISTIC = Law("deterministic", (), (g1,))
HYPEREXPONENTIAL = Law("hyperexponential", ((p, mu1), (1 - p, mu2)), (p, mu1, mu2))
# Each law has mean one; the third is that of BNO's Table 3.
VALUES = {g1: 1, mu: 1, p: sp.S.Half, mu1: 2, mu2: sp.Rational(2, 3), z: sp.Rational(1, 4), B: 10}


def _function(expr: sp.Expr, variable: sp.Symbol, point: Point) -> Callable[[Real], Real]:
    return lambda x: mp.mpf(expr.xreplace({**point, variable: sp.Float(x, 60)}))


@cache
def _point(law: Law, load: sp.Rational) -> Point:
    """With the root found numerically, and not from the formulas below."""
    point = {symbol: sp.S(value) for symbol, value in (VALUES | {lam: load, rho: load}).items()}
    V, step = _function(law.arrivals, K, point), mp.mpf(10) ** -20
    start = 1 / real(load)
    root = mp.findroot(lambda x: (V(x) - x) / (x - 1), (start, start * 0.99), tol=step**5)
    steepness = (V(root + step) - V(root - step)) / (2 * step)
    values = {K: root, slope: steepness, theta: real(load) * (root - 1)}
    return point | {symbol: sp.Float(value, 50) for symbol, value in values.items()}


def _numerically(law: Law, cases: tuple[Case, ...], reference: Callable[..., Real]) -> list[Check]:
    """`reference` takes the index of a case and a point."""
    points = [_point(law, load) for load in LOADS]
    return [
        check.numeric(
            "numerical root finding and integration",
            case.expr,
            [(point, reference(k, point)) for point in points if case.condition.xreplace(point)],
        )
        for k, case in enumerate(cases)
    ]


def _roots(law: Law) -> tuple[tuple[Case, ...], list[tuple[sp.Expr, sp.Expr]], str]:
    """The cases, the equations that they must solve, and how they are found."""
    if not law.phases:
        # With w = -rho K the equation is w exp(w) = -rho exp(-rho).
        w = sp.Symbol("w")
        equation = sp.expand((K - law.arrivals).subs(g1, rho / lam).subs(K, -w / rho))
        (product,) = sp.solve(equation.subs(sp.exp(-w), w / t), t)
        branches = (sp.LambertW(product, -1), sp.LambertW(product))
        cases = tuple(map(Case, (-branch / rho for branch in branches), (BELOW, ABOVE)))
        solved = [
            (law.arrivals.subs(g1, rho / lam).subs(K, case.expr), case.expr, branch)
            for case, branch in zip(cases, branches, strict=True)
        ]
        pairs = [(sp.expand(V).subs(sp.exp(-W), W / W.args[0]), root) for V, root, W in solved]
        return cases, pairs, r"With $w = -\rho K$ the equation is $we^w = -\rho e^{-\rho}$."
    polynomial = RationalFunction.of((law.arrivals - K) / (K - 1)).numerator.collect(K)
    if len(polynomial) == 2:
        root = normal(-polynomial[0,] / polynomial[1,])
        text = "Dividing $V(K) - K$ by $K - 1$ leaves a linear equation."
    else:
        low, middle = (normal(polynomial[n,] / polynomial[2,] * lam ** (2 - n)) for n in (0, 1))
        root = (-middle - sp.sqrt(sp.expand(middle**2 - 4 * low))) / (2 * lam)
        text = "Dividing by $K - 1$ leaves a quadratic, whose larger root is past a pole of $V$."
    return (Case(root),), [(law.arrivals.subs(K, root), root)], text


def _declare(law: Law) -> list[Derivation]:
    about = f"{law.name} service"

    def declared(title: str, lhs: str, name: str) -> Callable[[Callable[[], Proof]], Derivation]:
        return derivation(MG1K, f"{title} for {about}", lhs, name=f"{law.name}_{name}")

    @declared("Second root", "K", "root")
    def root() -> Proof:
        cases, equations, text = _roots(law)
        return Proof(
            cases=cases,
            arguments=(lam, *law.parameters) if law.phases else (rho,),
            steps=(Step(text),),
            checks=(
                check.identity("it solves $V(K) = K$", *equations),
                *_numerically(law, cases, lambda _, point: point[K]),
            ),
        )

    @declared("Slope at the second root", r"\nu", "slope")
    def steepness() -> Proof:
        derivative = law.arrivals.diff(K)
        cases = (Case(derivative if law.phases else derivative.subs(law.arrivals, K)),)
        # V'(K) is also the mean of lam t exp(theta t).
        tilted = lam * g1 * K
        if law.phases:
            kernel = lam * y * sp.exp(theta * y)
            tilted = law.remaining(kernel).subs(z, 0)
        return Proof(
            cases=cases,
            arguments=(lam, *law.parameters, K),
            steps=(Step("Differentiate $V$."),),
            checks=(
                check.identity("it is the load of the tilted queue", (cases[0].expr, tilted)),
                *_numerically(law, cases, lambda _, point: point[slope]),
            ),
        )

    def remaining(kernel: Derivation) -> Proof:
        kernels = [case for case in kernel().cases if case.condition != sp.Eq(rho, 1)]
        cases = tuple(Case(law.remaining(case.expr), case.condition) for case in kernels)
        density = sum(weight * rate * sp.exp(-rate * t) for weight, rate in law.phases)

        def integrated(k: int, point: Point) -> Real:
            H = kernels[k].expr.subs(y, t - z)
            if not law.phases:
                return H.subs(t, g1).xreplace(point)
            integrand = sp.lambdify(t, (H * density).xreplace(point), "mpmath")
            return quadrature(integrand, float(point[z]))

        # Differentiating the integral in z: f' = -H(0) g(z) - (the same integral of H').
        pairs = [
            (
                case.expr.diff(z),
                -H.expr.subs(y, 0) * sp.S(density).subs(t, z) - law.remaining(H.expr.diff(y)),
            )
            for case, H in zip(cases, kernels, strict=True)
        ]
        return Proof(
            cases=cases,
            arguments=(lam, *law.parameters, rho, theta, z),
            assumptions="" if law.phases else "$z < g_1$",
            steps=(Step("Integrate the kernel against the service law."),),
            checks=(
                check.identity("it obeys Leibniz's rule for the integral", *pairs),
                *_numerically(law, cases, integrated),
            ),
        )

    first = declared("Remaining service at the first hit", "f_Z(z)", "first_remaining_pdf")
    later = declared("Remaining service at a subsequent hit", "f_Z(z)", "subsequent_remaining_pdf")
    return [
        root,
        steepness,
        first(lambda: remaining(first_hit_kernel)),
        later(lambda: remaining(subsequent_hit_kernel)),
    ]


EXPLICIT = {law: _declare(law) for law in (EXPONENTIAL, DETERMINISTIC, HYPEREXPONENTIAL)}


@derivation(MG1K, "Probability of a first hit for exponential service", r"\gamma")
def exponential_first_hit_probability() -> Proof:
    root, steepness = (result().expr.subs(mu, lam / rho) for result in EXPLICIT[EXPONENTIAL][:2])
    general = first_hit_probability().cases[::2]
    values = [normal(case.expr.subs(slope, steepness).subs(K, root)) for case in general]
    cases = tuple(map(Case, values, (BELOW, ABOVE)))
    # The gambler's ruin is exact at every capacity.
    ruin = (1 - 1 / rho) / (1 - rho**-B)
    return Proof(
        cases=cases,
        arguments=(rho, B),
        assumptions=r"$B \to \infty$",
        steps=(Step(r"Put $K = \nu = 1/\rho$ in the general formula."),),
        checks=(
            check.identity(
                "it is the leading term of the gambler's ruin",
                (values[0], ruin * (1 - rho**B)),
                (values[1], ruin * (1 - rho**-B)),
            ),
            *_numerically(EXPONENTIAL, cases, lambda k, point: general[k].expr.xreplace(point)),
        ),
    )
