"""Finds the derivations by name, runs each once, and refuses what is not verified."""

import pkgutil
from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from difflib import get_close_matches
from fnmatch import fnmatchcase
from functools import cache
from importlib import import_module
from inspect import getclosurevars

from .algebra import LimitError, SeriesError
from .errors import InputError, VerificationError
from .formulas import Formula
from .proofs.basis import Basis, note, noting
from .proofs.model import Model
from .proofs.proof import Proof
from .verification import frame
from .verification.frame import require as require

PACKAGE = "queueforms_derivations"

_declared: list["Derivation"] = []


@dataclass(eq=False)
class Derivation:
    """Calling it gives the verified record."""

    model: Model
    name: str
    title: str
    lhs: str
    prove: Callable[[], Proof]
    _record: Formula | None = None

    @property
    def id(self) -> str:
        return f"{self.model.name}.{self.name}"

    def __call__(self) -> Formula:
        if self._record is None:
            self._record = verify(self._derive())
        behind = self._record.basis
        note(replace(behind, direct=(self.id,), formulas=(self.id, *behind.formulas)))
        return self._record

    def _derive(self) -> Formula:
        try:
            with noting() as noted:
                proof = self.prove()
                for earlier in _fetched_before(self.prove):
                    earlier()
        except (LimitError, SeriesError) as error:
            raise VerificationError(f"{self.id}: the derivation stopped: {error}") from error
        if not isinstance(proof, Proof):
            raise VerificationError(f"{self.id}: the derivation must return a Proof")
        parts = {part.name: getattr(proof, part.name) for part in fields(Proof)}
        parts |= {"name": self.name, "title": self.title, "lhs": self.lhs}
        return Formula(model=self.model, basis=Basis.merged(noted), **parts)


def _fetched_before(prove: Callable[[], Proof]) -> list[Derivation]:
    """The results whose records the function names, although they were fetched outside it."""
    try:
        found = getclosurevars(prove)
    except (TypeError, ValueError):  # It is no plain function, or names what is not yet bound.
        return []
    held = {id(value) for value in (*found.globals.values(), *found.nonlocals.values())}
    return [item for item in _declared if item._record and id(item._record) in held]


def derivation(
    model: Model, title: str, lhs: str, name: str = ""
) -> Callable[[Callable[[], Proof]], Derivation]:
    """Declare a result. Its id is the model's name and, by default, the function's."""

    def declare(prove: Callable[[], Proof]) -> Derivation:
        _declared.append(Derivation(model, name or prove.__name__, title, lhs, prove))
        return _declared[-1]

    return declare


def verify(record: Formula) -> Formula:
    """The record as it stands, with its checks and all that it rests on; or a VerificationError."""
    with noting() as noted:
        for used in record.uses:
            if used not in record.basis.direct:
                _note_use(used)
    return frame.verified(record, noted)


verified = verify


def _note_use(formula_id: str) -> None:
    """For a record that was put together by hand, and only names what it uses."""
    derivations()
    if known := [item for item in _declared if item.id == formula_id]:
        known[-1]()
    else:
        note(Basis((formula_id,), (formula_id,), premises=(f"{formula_id} is true",)))


@cache
def derivations() -> dict[str, Derivation]:
    """Every built-in derivation by id, in reading order. None is run."""
    package = import_module(PACKAGE)
    for module in pkgutil.walk_packages(package.__path__, f"{PACKAGE}."):
        import_module(module.name)

    def position(item: Derivation) -> tuple[int, str, int, str]:
        file = item.prove.__module__.rpartition(".")[2]
        model = item.model
        return _rank(package.CONTENTS, model.name), model.name, _rank(model.contents, file), file

    # A function from exec() may belong to no module.
    built_in = [item for item in _declared if (item.prove.__module__ or "").startswith(PACKAGE)]
    found: dict[str, Derivation] = {}
    for item in sorted(built_in, key=position):
        if found.setdefault(item.id, item) is not item:
            raise VerificationError(f"{item.id}: two derivations have this id")
    return found


def formula(formula_id: str) -> Formula:
    """The verified record of a built-in formula, such as `mm1k.d_v`."""
    if formula_id not in derivations():
        raise _unknown(f"unknown formula id {formula_id!r}", formula_id)
    return derivations()[formula_id]()


def matching(pattern: str) -> list[str]:
    """The ids that a shell-style pattern such as `mm1k.*` selects."""
    if found := [known for known in derivations() if fnmatchcase(known, pattern)]:
        return found
    raise _unknown(f"no formula id matches {pattern!r}", pattern)


def _unknown(message: str, asked: str) -> InputError:
    nearest = get_close_matches(asked[:100], derivations(), n=1, cutoff=0)
    return InputError(f"{message}; the nearest is {nearest[0]!r}")


def _rank(order: tuple[str, ...], name: str) -> int:
    return order.index(name) if name in order else len(order)
