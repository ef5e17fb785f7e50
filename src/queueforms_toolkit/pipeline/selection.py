"""Which formulas a command speaks of, for which service law, and in which notation."""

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
from .userfiles import declared_in


@dataclass(frozen=True)
class Selection:
    """By default the built-in formulas. `service` is text such as `erlang:k=2`."""

    source: Path | None = None
    service: str | None = None
    notation: tuple[tuple[str, str], ...] = ()

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return Selection, (self.source, self.service, self.notation)

    @cached_property
    def declared(self) -> Mapping[str, Declared]:
        return derivations() if self.source is None else declared_in(self.source)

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
