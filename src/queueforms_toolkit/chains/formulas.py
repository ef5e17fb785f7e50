"""The records of a user's chain, which know their states, and the dictionary that holds them."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self, cast

from ..emit.latex.escape import label
from ..formulas import Formula
from ..proofs.states import StateModel, StateRecord
from .states import in_latex, in_text


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class ChainFormula(StateRecord, Formula):
    """`wording` is its title with a gap for each state. Its alias has the states' positions.

    Without states, `title` is used as it is: prose, in which a user's text is already escaped.
    """

    wording: str

    def for_latex(self) -> Self:
        return replace(self, name=label(self.name), title=self._titled(in_latex))

    def for_markdown(self) -> Self:
        name = self.name if self.name.isprintable() and "`" not in self.name else label(self.name)
        return replace(self, name=name.replace("$", label("$")), title=self._titled(_in_markdown))

    def _titled(self, written: Callable[[str, Sequence[str]], str]) -> str:
        if not self.states:
            return self.title
        variables = cast(StateModel, self.model).variables
        return self.wording.format(*(written(state, variables) for state in self.states))


def _in_markdown(state: str, variables: Sequence[str]) -> str:
    text = in_text(state, variables)
    return text if variables else re.sub(r"[^A-Za-z0-9 ']", _entity, text)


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
