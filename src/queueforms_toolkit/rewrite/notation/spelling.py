"""How the mathematics of one model is respelled: which names follow a renamed symbol."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Literal

import sympy as sp

from ...proofs.model import Model
from .choices import with_arguments
from .mathematics import Reader, stretches
from .names import Name

_BOLD = (r"\boldsymbol", r"\mathbf", r"\bm")
# The fields of Kendall's notation from the servers on, also after a law in mathematics.
_KENDALL = re.compile(r"(\b[A-Z]+/[A-Z]\w*/|(?<=\$)/)((?:[0-9]+|[A-Za-z])(?:/\w+)*)\b")


@dataclass(frozen=True)
class Rule:
    """Writes `new` for `old`, also under accents and superscripts, on behalf of `symbol`.

    Beside the rule for a symbol itself there may be one for its "stem", the G of G^*; for its
    "family", the g_k of g_1; and for the "light" letter that stands for a bold one in a script.
    """

    symbol: sp.Symbol
    old: Name
    new: Name
    kind: Literal["symbol", "stem", "family", "light"] = "symbol"

    @property
    def changes(self) -> bool:
        return self.old.printed != self.new.printed


@dataclass(frozen=True)
class Use:
    """A name in a text: how it reads afterwards, and by which rule."""

    name: Name
    script: str
    rule: Rule | None


def heads(model: Model) -> dict[sp.Symbol, tuple[Name, str]]:
    """The name of each symbol, and its arguments. What is no single name counts as a letter."""
    split = {s: with_arguments(entry.latex) for s, entry in model.symbols.items()}
    counts = Counter(head for head, _ in split.values())
    found = {}
    for symbol, (head, arguments) in split.items():
        name = Reader().only_name(head) if counts[head] == 1 or not arguments else None
        found[symbol] = (name, arguments) if name else (Name(model.symbols[symbol].latex), "")
    return found


def prose_of(model: Model) -> dict[str, str]:
    """Its fields that are prose. Only a chain's has details."""
    parts = ("title", "description", "law", "details")
    return {part: getattr(model, part) for part in parts if hasattr(model, part)}


class Spelling:
    """`names` has the new name of every symbol, also of those that only follow a chosen one."""

    def __init__(self, model: Model, choices: Mapping[sp.Symbol, Name]) -> None:
        self.model, self.heads = model, heads(model)
        old = {symbol: name for symbol, (name, _) in self.heads.items()}
        self._reader = Reader([n.letter for n in old.values() if not Reader().only_name(n.stem)])
        self._indices = {*"ijklmn", *(name.letter for name in old.values())}
        self.rules = [Rule(symbol, old[symbol], name) for symbol, name in choices.items()]
        self.rules += list(_implied(old, choices))
        self.names = {s: choices.get(s) or self._follower(name) for s, name in old.items()}
        self.rules += [Rule(s, old[s], self.names[s]) for s in old if s not in choices]

    def latex(self, symbol: sp.Symbol) -> str:
        name, arguments = self.heads[symbol]
        after = self.names[symbol].latex, self.mathematics(arguments)
        if after == (name.latex, arguments):
            return self.model.symbols[symbol].latex
        return "{}({})".format(*after) if arguments else after[0]

    def mathematics(self, text: str, uses: list[Use] | None = None, script: str = "") -> str:
        """Respelled. Each name that it holds is added to `uses`."""

        def visit(name: Name, script: str) -> str | None:
            new = self._respelled(name, script, [] if uses is None else uses)
            return None if new == name else new.latex

        return self._reader.rewritten(text, visit, script)

    def prose(self, text: str, uses: list[Use] | None = None) -> str:
        return "".join(
            self.mathematics(part, uses) if is_mathematics else _KENDALL.sub(self._queue, part)
            for part, is_mathematics in stretches(text)
        )

    def claim(self, name: Name, script: str, side: Callable[[Rule], Name]) -> Rule | None:
        """The rule whose old, or new, side is the closest to the name."""

        def fits(rule: Rule) -> bool:
            if (added := name.beyond(side(rule))) is None:
                return False
            if rule.kind == "family":
                return self.is_running(added.index)
            # A subscript makes another name, but for a matrix's entries and H_2(s) beside H(s).
            entry = rule.symbol.is_Matrix and not added.index.isdigit()
            akin = entry or (rule.kind == "symbol" and bool(self.heads[rule.symbol][1]))
            return bool(script or rule.kind != "light") and (not added.index or akin)

        def closeness(rule: Rule) -> tuple[int, bool]:
            base = side(rule)
            parts = 9 * bool(base.index) + len(base.accents) + bool(base.mark) + base.primes
            return parts, rule.kind == "symbol"

        near = (rule for rule in self.rules if side(rule).font == name.font)
        return max(filter(fits, near), key=closeness, default=None)

    def is_running(self, index: str) -> bool:
        """Whether a subscript is a variable, as that of g_k is and that of L_q is not."""
        letters = re.findall(r"\\[A-Za-z]+|[A-Za-z]", index)
        return bool(letters) and self._indices.issuperset(letters)

    def _follower(self, name: Name) -> Name:
        if name.letter in self._reader.wholes:
            inner = Reader().rewritten(name.letter, lambda n, at: self._respelled(n, at, []).latex)
            return name if Name(inner).printed == name.printed else Name(inner)
        return self._respelled(name, "", [])

    def _respelled(self, name: Name, script: str, uses: list[Use]) -> Name:
        def with_scripts(name: Name) -> Name:
            index, mark = (
                self.mathematics(name.index, uses, "_"),
                self.mathematics(name.mark, uses, "^"),
            )
            return replace(name, index=index, mark=mark)

        if name.font.startswith(r"\text") and (script == "_" or "$" in name.letter):
            # A label, such as a state that is called as a rate is; or words around mathematics.
            words = self.prose(name.letter, uses)
            return with_scripts(name if words == name.letter else Name(words, name.font))
        rule = self.claim(name, script, lambda rule: rule.old)
        if rule and rule.changes and (added := name.beyond(rule.old)):
            new = rule.new.adorned(with_scripts(added))
        elif rule and rule.old.index:
            new = replace(name, mark=self.mathematics(name.mark, uses, "^"))
        else:
            new = with_scripts(name)
        uses.append(Use(new, script, rule))
        return new

    def _queue(self, found: re.Match[str]) -> str:
        """M/M/c/K follows the counts c and K, and its last field the capacity by any letter."""
        counts = {s: entry for s, entry in self.model.symbols.items() if entry.integer}
        fields = found[2].split("/")
        for place, letter in enumerate(fields):
            meant = [s for s, entry in counts.items() if entry.latex == letter]
            if place == 1 and letter.isalpha():
                meant += [s for s, entry in counts.items() if entry.meaning == "capacity"]
            if meant and (name := self.names[meant[0]]) != self.heads[meant[0]][0]:
                fields[place] = name.latex if len(name.latex) == 1 else f"${name.latex}$"
        return found[1] + "/".join(fields)


def _implied(old: Mapping[sp.Symbol, Name], choices: Mapping[sp.Symbol, Name]) -> Iterator[Rule]:
    """The rules for names that are no symbols, but that a reader takes to go with one."""
    taken = {*old.values(), *choices.values()}
    for symbol, new in choices.items():
        was = old[symbol]
        if was.bare == new.bare:
            continue
        if was.font in _BOLD and was == was.bare and Name(was.letter) not in taken:
            if not was.letter.isdigit():
                light = replace(new, font="") if new.font in _BOLD else new
                yield Rule(symbol, Name(was.letter), light, "light")
        elif was.index:
            members = [s for s, n in old.items() if n.index and n.stem == was.stem]
            moved = {s: replace(old[s], letter=new.letter, font=new.font).printed for s in members}
            if symbol == members[0] and all(
                s in choices and choices[s].printed == moved[s] for s in members
            ):
                yield Rule(symbol, was.bare, new.bare, "family")
        elif was.beyond(was.bare) == new.beyond(new.bare) and not {was.bare, new.bare} & taken:
            taken.add(was.bare)
            yield Rule(symbol, was.bare, new.bare, "stem")
