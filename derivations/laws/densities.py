"""What defines each law: its density, in the parameters in which that is simplest."""

from dataclasses import dataclass

import sympy as sp

x = sp.Symbol("x", positive=True)


@dataclass(frozen=True)
class Density:
    """`expr` is a function of x between the ends, and the density is zero outside them."""

    expr: sp.Expr
    start: sp.Expr = sp.S.Zero
    end: sp.Expr = sp.oo


def exponential(rate: sp.Expr) -> Density:
    return Density(rate * sp.exp(-rate * x))


def erlang(k: sp.Expr, rate: sp.Expr) -> Density:
    return Density(rate**k * x ** (k - 1) * sp.exp(-rate * x) / sp.factorial(k - 1))


def gamma(shape: sp.Expr, rate: sp.Expr) -> Density:
    return Density(rate**shape * x ** (shape - 1) * sp.exp(-rate * x) / sp.gamma(shape))


def hyperexponential(chances: tuple[sp.Expr, ...], rates: tuple[sp.Expr, ...]) -> Density:
    phases = zip(chances, rates, strict=True)
    return Density(sp.Add(*(chance * exponential(rate).expr for chance, rate in phases)))


def uniform(low: sp.Expr, high: sp.Expr) -> Density:
    return Density(1 / (high - low), low, high)


def lognormal(centre: sp.Expr, variance: sp.Expr) -> Density:
    """The parameters are the mean and the variance of the logarithm."""
    bell = sp.exp(-((sp.log(x) - centre) ** 2) / (2 * variance))
    return Density(bell / (x * sp.sqrt(2 * sp.pi * variance)))


def pareto(shape: sp.Expr, minimum: sp.Expr) -> Density:
    return Density(shape * minimum**shape * x ** (-shape - 1), minimum)
