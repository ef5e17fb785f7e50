"""What derivations are written with: algebra, the formula record, checks and emitters."""

from .basis import Theorem, lemma
from .chains.derive import DerivedChain, derive
from .checks import Checker
from .claims import Verdict, check
from .errors import InputError, VerificationError
from .evidence import Equations, Reference, Satisfies, published, same_as
from .record import Case, Check, Citation, Erratum, Formula, Model, Notation, Proof, Source, Step
from .registry import Derivation, derivation, derivations, formula, verify
from .verification.points import Sample

__all__ = [
    "Case",
    "Check",
    "Checker",
    "Citation",
    "Derivation",
    "DerivedChain",
    "Equations",
    "Erratum",
    "Formula",
    "InputError",
    "Model",
    "Notation",
    "Proof",
    "Reference",
    "Sample",
    "Satisfies",
    "Source",
    "Step",
    "Theorem",
    "Verdict",
    "VerificationError",
    "check",
    "derivation",
    "derivations",
    "derive",
    "formula",
    "lemma",
    "published",
    "same_as",
    "verify",
]
