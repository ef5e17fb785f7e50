"""M/G/1 with vacations: whenever the server finds the queue empty, it leaves for a while."""

from sympy import factor, solve, symbols

from queueforms_derivations.mg1 import MG1, g1, g2, lam, queue_at, rho
from queueforms_toolkit import Notation, Proof, Reference, derivation, formula, precise, same_as

v, d, W = symbols("v d W")
MEAN = Notation(v, "v", "mean length of a vacation", samples=(2, 0.25))
SPREAD = Notation(d, "d", "coefficient of variation of a vacation", samples=(1, 0, 3))
ABOUT = "An M/G/1 server that finds no work takes independent vacations until it does."
VACATIONS = MG1.extended("vacations", "M/G/1 with vacations", ABOUT, MEAN, SPREAD)


def by_transform(at):
    """The mean wait from the number left by a departure, if a vacation is 0 or v (1 + d^2)."""

    def number(u):
        arrivals = at[lam] * at[v] * (1 + at[d] ** 2) * u
        return queue_at(at).number(1 - u) * (1 - precise.mp.exp(-arrivals)) / arrivals

    return precise.moment(number, 1) / at[lam] - at[g1]


@derivation(VACATIONS, "Mean waiting time", "W_q")
def mean_wait():
    rest, without = v * (1 + d**2) / 2, formula("mg1.mean_waiting_time").expr
    (wait,) = solve(formula("mg1.mean_residual_service").expr + (1 - rho) * rest + rho * W - W, W)
    return Proof.of(
        without + factor(wait - without),
        r"An arrival waits out a service or a vacation, and then $\lambda W_q$ whole services.",
        same_as("the decomposition theorem", without + rest),
        Reference("the generating function of the number present", by_transform),
        domain=(rho < 1,),
        arguments=(lam, g1, g2, v, d),
    )
