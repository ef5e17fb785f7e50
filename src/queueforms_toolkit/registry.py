"""Finds the derivations by name, runs each once, and refuses what is not verified."""

import pkgutil
from collections.abc import Callable, Iterable
from dataclasses import dataclass, fields
from difflib import get_close_matches
from fnmatch import fnmatchcase
from functools import cache
from importlib import import_module

from .algebra import LimitError, SeriesError
from .checks import Checker
from .emit.prose import plain
from .errors import InputError, VerificationError
from .record import Check, Formula, Model, Proof

PACKAGE = "queueforms_derivations"

_declared: list["Derivation"] = []
# The ids that each running derivation has asked for, innermost last.
_running: list[list[str]] = []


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
        if _running:
            _running[-1].append(self.id)
        if self._record is None:
            self._record = verified(self._derive())
        return self._record

    def _derive(self) -> Formula:
        _running.append([])
        try:
            proof = self.prove()
        except (LimitError, SeriesError) as error:
            raise VerificationError(f"{self.id}: the derivation stopped: {error}") from error
        finally:
            uses = tuple(dict.fromkeys(_running.pop()))
        parts = {part.name: getattr(proof, part.name) for part in fields(Proof)}
        return Formula(
            model=self.model, name=self.name, title=self.title, lhs=self.lhs, uses=uses, **parts
        )


def derivation(
    model: Model, title: str, lhs: str, name: str = ""
) -> Callable[[Callable[[], Proof]], Derivation]:
    """Declare a result. Its id is the model's name and, by default, the function's."""

    def declare(prove: Callable[[], Proof]) -> Derivation:
        _declared.append(Derivation(model, name or prove.__name__, title, lhs, prove))
        return _declared[-1]

    return declare


def require(formula_id: str, checks: Iterable[Check]) -> None:
    """Stop at the first check that does not hold."""
    for check in checks:
        if check.outcome != "holds":
            raise VerificationError(
                f"{formula_id}: the {check.kind} check is {check.outcome} "
                f"({plain(check.description)}); {check.witness}"
            )


def verified(record: Formula) -> Formula:
    """The record, once its checks hold and its errata are refuted."""
    require(record.id, record.checks)
    for kind in ("symbolic", "numeric"):
        if all(check.kind != kind for check in record.checks):
            raise VerificationError(f"{record.id}: it has no {kind} check")
    for case in record.cases:
        if pairs := [(case.expr, form) for form in case.also]:
            same = Checker(record.model).identity("its forms agree", *pairs, where=[case.condition])
            require(record.id, [same])
    for erratum in record.errata:
        if erratum.refutation.outcome != "refuted":
            raise VerificationError(
                f"{record.id}: the claim in {erratum.citation} is listed as wrong, "
                f"but is not refuted at {erratum.refutation.witness}"
            )
    return record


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

    built_in = [item for item in _declared if item.prove.__module__.startswith(PACKAGE)]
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
