"""The records of a user's chain, which know their states, and the dictionary that holds them."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, Self

from ..emit.latex.escape import label
from ..formulas import Formula
from ..proofs.states import StateRecord
from .states import in_latex, in_text


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class ChainFormula(StateRecord, Formula):
    """`wording` is its title with a gap for each state. Its alias has the states' positions."""

    wording: str

    def for_latex(self) -> Self:
        title = self.wording.format(*map(in_latex, self.states))
        return replace(self, name=label(self.name), title=title)

    def for_markdown(self) -> Self:
        literal = (re.sub(r"[^A-Za-z0-9 ']", _entity, in_text(state)) for state in self.states)
        name = self.name if self.name.isprintable() and "`" not in self.name else label(self.name)
        return replace(
            self, name=name.replace("$", label("$")), title=self.wording.format(*literal)
        )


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
