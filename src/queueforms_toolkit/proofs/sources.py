"""Publications, and places in them."""

from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(frozen=True)
class Source:
    """A publication. `fields` are its BibTeX fields."""

    key: str
    entry_type: str
    fields: Mapping[str, str]

    def at(self, place: str) -> "Citation":
        return Citation(self, place)


@dataclass(frozen=True)
class Citation:
    source: Source
    place: str

    def __str__(self) -> str:
        return f"{self.source.key}, {self.place}"
