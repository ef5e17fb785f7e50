"""What derivations are written with: algebra, the formula record, checks and emitters."""

from .checks import Checker
from .errors import InputError, VerificationError
from .record import Case, Check, Citation, Erratum, Formula, Model, Notation, Proof, Source, Step
from .registry import Derivation, derivation, derivations, formula

__all__ = [
    "Case",
    "Check",
    "Checker",
    "Citation",
    "Derivation",
    "Erratum",
    "Formula",
    "InputError",
    "Model",
    "Notation",
    "Proof",
    "Source",
    "Step",
    "VerificationError",
    "derivation",
    "derivations",
    "formula",
]
