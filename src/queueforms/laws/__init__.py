"""Service-time laws. Their arguments are keywords, so that a rate is never taken for a mean."""

from .atomic import Deterministic, Empirical
from .families import Erlang, Exponential, Gamma, LogNormal, Pareto, Uniform
from .law import ServiceLaw
from .mixtures import HyperExponential, Mixture
from .moments import Moments
from .phase_type import PhaseType

__all__ = [
    "Deterministic",
    "Empirical",
    "Erlang",
    "Exponential",
    "Gamma",
    "HyperExponential",
    "LogNormal",
    "Mixture",
    "Moments",
    "Pareto",
    "PhaseType",
    "ServiceLaw",
    "Uniform",
]
