"""The chain of equal limits, as mathematics without delimiters."""

from collections.abc import Iterator

from .layout import block
from .printing import Names
from .sides import Solution
from .terms import Terms


def chain(solution: Solution, names: Names) -> str:
    sides = [_Chain(solution, working, names) for working in solution.workings]
    return block([paragraph for side in sides for paragraph in (side.links(), *side.legend())])


class _Chain(Terms):
    def links(self) -> list[str]:
        working = self.working
        terms = [self._quotient(n) or self._lettered(n) for n in self._shown()]
        changed = working.rewritten or working.logarithm or working.squeezed
        if not (self.count or working.rewritten) or (self._expr and not changed):
            terms = terms[1:]
        if (
            working.leading
            and working.leading[1] != 1
            and (ratio := self._fraction(working.leading))
        ):
            terms.append(ratio)
        links = [self._limit_of(term) for term in terms]
        if working.logarithm:
            links = [rf"\exp\left({link}\right)" for link in links]
        if len(self._shown()) <= self.count:
            links.insert(-1, r"\cdots")
        if self._expr or changed or not self.count:
            links.insert(0, self._whole())
        value = self._summands(working.value) or []
        first, *others = dict.fromkeys([*links, *value[:1]])
        return [first, *(f"= {link}" for link in others), *value[1:]]

    def legend(self) -> Iterator[list[str]]:
        """What the letters in the links stand for."""
        if self.solution.expr is None:
            return
        text, entries = " ".join(self.links()), []
        lettered = [n for n in self._shown() if self._lettered(n) in text]
        stages = dict.fromkeys(n if self._regrouped(n) else 0 for n in lettered)
        for n in stages:
            entries += (definitions := self._definitions(n))
            if len(definitions) < 2:
                which = "as the steps describe it" if n == 0 else f"after application {n}"
                entries.append([rf"{self._lettered(n)} \text{{ is the quotient {which}}}"])
        f = f"{self.f}({self.x})"
        if (not self._expr and self._whole() in text) or (0 in stages and self._mentions_f()):
            entries.append([rf"{f} \text{{ is the given expression}}"])
        for place, (head, *pieces) in enumerate(entries):
            yield [rf"\text{{{'and' if place else 'where'} }} {head}", *pieces]
