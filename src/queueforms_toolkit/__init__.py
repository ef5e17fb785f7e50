"""What derivations are written with: algebra, the formula record, checks and emitters."""

from .chains.derive import DerivedChain, derive
from .checks import Checker
from .claims import Verdict, check
from .errors import InputError, VerificationError
from .record import Case, Check, Citation, Erratum, Formula, Model, Notation, Proof, Source, Step
from .registry import Derivation, derivation, derivations, formula

__all__ = [
    "Case",
    "Check",
    "Checker",
    "Citation",
    "Derivation",
    "DerivedChain",
    "Erratum",
    "Formula",
    "InputError",
    "Model",
    "Notation",
    "Proof",
    "Source",
    "Step",
    "Verdict",
    "VerificationError",
    "check",
    "derivation",
    "derivations",
    "derive",
    "formula",
]
