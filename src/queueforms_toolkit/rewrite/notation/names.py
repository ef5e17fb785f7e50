"""The printed name of a symbol: a letter, with its font, accents and scripts."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace

_SMALL = (
    "alpha beta gamma delta epsilon varepsilon zeta eta theta vartheta iota kappa lambda mu nu xi "
    "pi varpi rho varrho sigma varsigma tau upsilon phi varphi chi psi omega ell"
)
_CAPITAL = "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
GREEK = tuple(f"\\{word}" for word in f"{_SMALL} {_CAPITAL}".split())
_ACCENTS = "bar tilde hat dot ddot vec check overline underline widetilde widehat"
ACCENTS = tuple(f"\\{word}" for word in _ACCENTS.split())
# Superscripts that cannot be read as a power.
STARS = ("*", r"\ast", r"\star", r"\sharp", r"\dagger")


@dataclass(frozen=True)
class Name:
    """`accents` go from the outside in; `index` is the subscript and `mark` the superscript.

    `written` and `mark_first` only keep the author's way of typing it.
    """

    letter: str
    font: str = ""
    accents: tuple[str, ...] = ()
    index: str = ""
    mark: str = ""
    primes: int = 0
    written: str = field(default="", compare=False)
    mark_first: bool = field(default=False, compare=False)

    @property
    def bare(self) -> "Name":
        return Name(self.letter, self.font)

    @property
    def printed(self) -> "Name":
        """Equal for two ways of typing one name."""
        return replace(
            self, letter=tight(self.letter), index=tight(self.index), mark=tight(self.mark)
        )

    @property
    def stem(self) -> str:
        text = f"{self.font}{{{self.letter}}}" if self.font else self.letter
        for accent in reversed(self.accents):
            text = f"{accent}{{{text}}}"
        return self.written or text

    @property
    def latex(self) -> str:
        index = f"_{argument(self.index)}" if self.index else ""
        raised = "'" * self.primes + (f"^{argument(self.mark)}" if self.mark else "")
        return self.stem + (raised + index if self.mark_first else index + raised)

    def beyond(self, base: "Name") -> "Name | None":
        """What it adds to a name that it is built on, as a name without a letter."""
        own, base = self.printed, base.printed
        outer = len(own.accents) - len(base.accents)
        if (
            own.bare != base.bare
            or own.accents[max(outer, 0) :] != base.accents
            or base.index not in ("", own.index)
            or base.mark not in ("", own.mark)
            or base.primes > own.primes
        ):
            return None
        return Name(
            "",
            accents=self.accents[:outer],
            index="" if base.index else self.index,
            mark="" if base.mark else self.mark,
            primes=self.primes - base.primes,
            mark_first=self.mark_first,
        )

    def adorned(self, added: "Name") -> "Name":
        """With further accents and scripts, and in braces where a script would be double."""
        stem = self.stem
        for accent in reversed(added.accents):
            stem = joined([accent, argument(stem)])
        name = replace(self, accents=added.accents + self.accents, written=stem)
        raised_twice = (self.mark and (added.mark or added.primes)) or (self.primes and added.mark)
        if raised_twice or (self.index and added.index):
            name = Name(f"{{{name.latex}}}")
        return replace(
            name,
            index=name.index or added.index,
            mark=name.mark or added.mark,
            primes=name.primes + added.primes,
            mark_first=name.mark_first or added.mark_first,
        )


def tight(latex: str) -> str:
    """Without what does not show: spaces, braces, and the font of a word."""
    return re.sub(r"\\(?:mathrm|text)(?![A-Za-z])|\\[,;! ]|[\s{}]", "", latex)


def argument(latex: str) -> str:
    """In braces, unless it is one token."""
    single = len(latex) == 1 or latex in (*GREEK, *STARS)
    return latex if single else f"{{{latex}}}"


def joined(pieces: Iterable[str]) -> str:
    """With a space wherever a letter would run into a control word."""
    text = ""
    for piece in pieces:
        runs_on = re.match("[A-Za-z]", piece) and re.search(r"(?<!\\)(?:\\\\)*\\[A-Za-z]+\Z", text)
        text += f" {piece}" if runs_on else piece
    return text
