"""The records of a user's chain, which know their states, and the dictionary that holds them."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

from ..formulas import Formula
from .states import in_latex, in_text, label


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class ChainFormula(Formula):
    """A `quantity` for the named `states`, for each of which `wording`, the title, has a gap.

    `alias` is its name with the states' positions, if it has a second one.
    """

    quantity: str
    states: tuple[str, ...]
    wording: str
    alias: str | None

    def for_latex(self) -> "ChainFormula":
        title = self.wording.format(*map(in_latex, self.states))
        return replace(self, name=label(self.name), title=title)

    def _repr_markdown_(self) -> str:
        literal = (re.sub(r"[^A-Za-z0-9 ']", _entity, in_text(state)) for state in self.states)
        name = self.name if self.name.isprintable() and "`" not in self.name else label(self.name)
        shown = replace(
            self, name=name.replace("$", label("$")), title=self.wording.format(*literal)
        )
        return Formula._repr_markdown_(shown)


def _entity(character: re.Match[str]) -> str:
    return f"&#{ord(character[0])};"


class Formulas(dict[str, Formula]):
    """Lists each record once, by its name. Looking up its alias finds it too."""

    def __init__(self, records: Iterable[ChainFormula]) -> None:
        listed = list(records)
        super().__init__((record.name, record) for record in listed)
        self._aliases = {r.alias: replace(r, name=r.alias) for r in listed if r.alias}

    def __missing__(self, key: str) -> Formula:
        return self._aliases[key]

    def __contains__(self, key: object) -> bool:
        return super().__contains__(key) or key in self._aliases

    def get(self, key: str, default: Any = None, /) -> Any:
        return self[key] if key in self else default  # noqa: SIM401
