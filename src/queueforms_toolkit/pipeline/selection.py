"""Which formulas a command speaks of, for which service law, and in which notation."""

import sys
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from ..formulas import Formula
from ..proofs.model import Model
from ..registry import Declared, derivations, looked_up, matching
from ..rewrite.notation import applicable, in_notation
from ..rewrite.notation.keys import choices_for
from ..rewrite.options import specialised
from .models import NO_QUESTION, Question
from .userfiles import declared_in


def _warn_of_skipped(line: str) -> None:
    """The standard output belongs to the formula."""
    if line.startswith(("note: ", "skipped ")):
        print(line, file=sys.stderr)


@dataclass(frozen=True)
class Selection:
    """By default the built-in formulas. `service` is text such as `erlang:k=2`."""

    source: Path | None = None
    service: str | None = None
    notation: tuple[tuple[str, str], ...] = ()
    question: Question = NO_QUESTION

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return Selection, (self.source, self.service, self.notation, self.question)

    @cached_property
    def declared(self) -> Mapping[str, Declared]:
        if self.source is None:
            return derivations()
        return declared_in(self.source, self.question, _warn_of_skipped)

    def matching(self, pattern: str) -> list[str]:
        return matching(pattern, self.declared)

    def formula(self, formula_id: str) -> Formula:
        """One formula, to which every option must apply."""
        record = looked_up(formula_id, self.declared)()
        if self.service is not None:
            record = specialised(record, self.service)
        return in_notation([record], dict(self.notation))[0]

    def renamed(self, record: Formula) -> tuple[Formula, tuple[str, ...]]:
        """With the new names that its model has symbols for, and the keys of those."""
        names = applicable(record.model, dict(self.notation))
        return in_notation([record], names)[0], tuple(names)

    def require_symbols(self, models: Sequence[Model], but_for: Collection[str] = ()) -> None:
        """Each key of the notation must name a symbol of one of the models."""
        choices_for(models, {old: new for old, new in self.notation if old not in but_for})
