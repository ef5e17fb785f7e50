"""Joint moments of the length X of a busy cycle and the number Y that it serves.

The joint transform of a busy period solves Gamma = exp(-u) G*(s + lam - lam Gamma). Along the ray
(s, u) = (a, b) x it is a series in x alone, whose coefficients are polynomials in a and b.
"""

from functools import cache

import sympy as sp

from queueforms_toolkit import Case, Derivation, Erratum, Proof, Step, derivation, precise
from queueforms_toolkit.algebra import RationalFunction, Series, solve_series
from queueforms_toolkit.precise import Real

from ..renewal import CYCLE
from ..service import MOMENTS, g1, g2, g3, moment, transform
from ..sources import AALTO, KN
from . import MG1, STABLE, check, lam, raw, rho
from .empty_start import ERLANG_WITNESS
from .examples import Queue, on_queues

a, b = sp.symbols("a b")
x = Series.variable(4)
THEOREM_4 = KN.at("proof of Theorem 4")

_r2, _r3, _idle = lam**2 * g2, lam**3 * g3, 1 - rho
_mixed = (3 * _r2**2 + 3 * _r2 * _idle + _idle * (_r3 + 2 * _idle**2)) / _idle**5
_cubic = 6 - 24 * rho**3 + 6 * rho**4 + 3 * _r2 + 3 * _r2**2 + 3 * rho**2 * (12 + _r2) + _r3
PRINTED = {
    (1, 0): 1 / (lam * _idle),
    (2, 0): (_r2 + 2 * _idle**2) / (lam**2 * _idle**3),
    (3, 0): (_cubic - rho * (24 + 6 * _r2 + _r3)) / (lam**3 * _idle**5),
    (0, 1): 1 / _idle,
    (0, 2): (_r2 - rho**2 + 1) / _idle**3,
    (1, 1): (_r2 + _idle) / (lam * _idle**3),
    (1, 2): _mixed / lam**2,
    (2, 1): _mixed / lam,
}
FAULTS = {
    (1, 2): (r"$n_{12}$ repeats the expression of $n_{21}$.", "It has an expression of its own."),
    (2, 1): (r"$n_{21}$ carries $\lambda^{-1}$.", r"It carries $\lambda^{-2}$."),
}


def _idle_transform() -> Series:
    return lam / (lam + a * x)


@cache
def _cycle_transform() -> Series:
    def residual(busy: Series) -> Series:
        return busy - (-b * x).exp() * transform(a * x + lam * (1 - busy), (g1, g2, g3))

    return _idle_transform() * solve_series(residual, [1], 4)


def _joint(transformed: Series, time: int, served: int) -> sp.Expr:
    terms = RationalFunction.of(moment(transformed, time + served)).collect(a, b)
    return terms[time, served].expr / sp.binomial(time + served, time)


@cache
def _by_chords() -> Series:
    """The cycle's transform again, by inverting w = s + lam - lam exp(-u) G*(w) about s = u = 0."""
    w, z = sp.Symbol("w"), (-b * x).exp()
    service = sum((-w) ** k * g / sp.factorial(k) for k, g in enumerate((1, g1, g2, g3)))
    stretched = Series({}, 1)
    # Each chord step gains one order.
    for _ in range(3):
        stretched = Series(stretched.terms, stretched.order + 1)
        gap = a * x + lam - lam * z * Series.of(service, {w: stretched}) - stretched
        stretched += gap / (1 - lam * g1)
    return _idle_transform() * (1 - (stretched - a * x) / lam)


def _numerically(queue: Queue, time: int, served: int) -> Real:
    order = time + served
    rays = range(order + 1)
    along = [
        precise.moment(lambda v, k=k: queue.busy(v, k * v) * queue.rate / (queue.rate + v), order)  # type: ignore[misc]
        for k in rays
    ]
    return precise.fit(rays, along)[served] / int(sp.binomial(order, served))


@derivation(MG1, "Mean idle period", r"E\,I")
def mean_idle_period() -> Proof:
    value = moment(_idle_transform(), 1).subs(a, 1)
    busy = cycle_moment[1, 0]().expr - value
    return Proof(
        cases=(Case(value),),
        arguments=(lam,),
        steps=(Step("An idle period ends at the next Poisson arrival."),),
        checks=(
            check.identity(
                r"the server idles a share $1 - \rho$ of a cycle", (value * rho, busy * _idle)
            ),
            on_queues(value, lambda q: _numerically(q, 1, 0) - precise.moment(q.busy, 1)),
            check.published(AALTO.at("Prop. 7"), (value, 1 / lam)),
        ),
        citation=AALTO.at("Prop. 7"),
    )


def _declare(time: int, served: int) -> Derivation:
    key, name = (time, served), CYCLE[time, served].name

    def prove() -> Proof:
        value = raw(_joint(_cycle_transform(), time, served))
        errata: list[Erratum] = []
        checks = [
            check.identity("chord iteration gives the same", (value, _joint(_by_chords(), *key))),
            on_queues(value, lambda queue: _numerically(queue, time, served)),
        ]
        if key in FAULTS:
            errata.append(
                check.erratum(
                    KN.at(f"moment {name}"),
                    printed=FAULTS[key][0],
                    correct=FAULTS[key][1],
                    claim=PRINTED[key],
                    truth=value,
                    at=ERLANG_WITNESS,
                    witness=r"Erlang-2 service of mean one, $\lambda = 0.6$",
                )
            )
        else:
            checks.append(check.published(THEOREM_4, (value, PRINTED[key])))
        text = "This is another coefficient of the same joint transform."
        if key == (1, 0):
            text = (
                r"A cycle of length $X$ is an idle period and a busy period, and serves $Y$ "
                r"customers. Its joint transform is $\lambda\Gamma(s, z)/(\lambda + s)$, where "
                r"$\Gamma = zG^*(s + \lambda - \lambda\Gamma)$. Solve this order by order."
            )
        return Proof(
            cases=(Case(value),),
            domain=STABLE,
            arguments=(lam, *MOMENTS[: time + served]),
            steps=(Step(text),),
            checks=tuple(checks),
            citation=KN.at(THEOREM_4.place + (", corrected" if errata else "")),
            errata=tuple(errata),
        )

    powers = zip("XY", key, strict=True)
    product = "".join(letter + (f"^{k}" if k > 1 else "") for letter, k in powers if k)
    title = {(1, 0): "Mean busy cycle", (0, 1): "Mean number served in a cycle"}.get(
        key, f"Moment ({time}, {served}) of cycle length and number served"
    )
    return derivation(MG1, title, rf"E\,{product}", name=f"cycle_moment_{time}_{served}")(prove)


cycle_moment = {key: _declare(*key) for key in CYCLE}
