"""The working of a limit, in sentences."""

from collections.abc import Iterator

from .denominators import over_least_denominator
from .printing import Names
from .sides import Solution
from .terms import Terms
from .transforms import Transform

RULE = "L'Hôpital's rule"


def steps(solution: Solution, names: Names) -> tuple[str, ...]:
    writers = [_Writer(solution, working, names) for working in solution.workings]
    sentences = (sentence for writer in writers for sentence in writer.sentences())
    agreement = ["The two sides agree."] * (len(writers) - 1)
    return (*writers[0].premises(), *sentences, *agreement, *writers[0].assumptions())


class _Writer(Terms):
    def premises(self) -> Iterator[str]:
        expr = self.solution.expr
        calls = expr.atoms(Transform) if expr is not None else ()
        for name in sorted({call.args[0].name for call in calls}):
            yield (
                f"The transform ${self.printer.name(name)}$ is taken to have finite, positive "
                "moments. Its derivatives at zero are the moments, with alternating signs."
            )

    def sentences(self) -> Iterator[str]:
        working, value = self.working, self._short(self.working.value)
        if working.squeezed:
            yield self._squeeze()
        if self.count or working.leading or working.logarithm or working.rewritten:
            yield from self._preparation()
            yield from self._compared() if working.leading else self._applied()
        elif not working.squeezed:
            yield f"As ${self.towards}$, the form is not indeterminate."
        if working.logarithm and (inner := self._short(working.logarithm[1])):
            yield f"So the logarithm tends to ${inner}$."
        if value:
            yield (
                f"Hence ${self._whole()} = {value}$." if self._expr else f"The limit is ${value}$."
            )
        else:
            yield "This gives the limit."

    def assumptions(self) -> Iterator[str]:
        for case in self.solution.cases:
            yield (
                f"The case {self._named(case, 'that these steps exclude')}, taken separately, "
                "gives the same value."
            )
        facts = [*self.solution.given, *self.solution.assumed]
        texts = [f"${text}$" for fact in facts if (text := self._short(fact))]
        if len(texts) < len(facts):
            texts.append("the long conditions that are listed with the limit")
        if texts:
            yield f"This assumes {' and '.join(texts)}."

    def _squeeze(self) -> str:
        rest, *waves = self.working.squeezed
        named = " or ".join(dict.fromkeys(self._named(wave, "a wave") for wave in waves))
        return (
            f"As ${self.towards}$, each term with {named} is a bounded factor times one that tends "
            f"to zero. That leaves {self._named(rest, 'the other terms')}."
        )

    def _preparation(self) -> Iterator[str]:
        working, subject = self.working, "it" if self.working.squeezed else "the expression"
        if working.logarithm:
            text, subject = self._short(working.logarithm[0]), "the logarithm"
            yield "Take the logarithm" + (f", ${text}$." if text else ".")
        if not self._quotient(0) and self.solution.expr is not None:
            if self._mentions_f():
                yield f"Call the expression ${self.f}({self.x})$."
            how = "over a common denominator, as" if working.rewritten and self._cleared() else "as"
            yield f"Write {subject} {how} ${self._lettered(0)}${self._where(0)}."
        elif working.rewritten:
            yield f"Write {subject} as ${self._quotient(0)}$."

    def _where(self, n: int) -> str:
        stated = [f"${' '.join(pieces)}$" for pieces in self._definitions(n)]
        if n == 0 and not self._summands(self.working.quotients[0][1]):
            if not self.working.rewritten:
                stated.insert(0, f"${self._letters(0)[1]}$ is its denominator as written")
            elif self._cleared():
                stated.insert(
                    0, f"${self._letters(0)[1]}$ is the least common multiple of its divisors"
                )
        return f", where {' and '.join(stated)}" if stated else ""

    def _cleared(self) -> bool:
        expr = self.solution.expr
        return expr is not None and self.working.quotients[0] == over_least_denominator(expr)

    def _applied(self) -> Iterator[str]:
        first = self._quotient(0) or self._lettered(0)
        if not self.count:
            yield f"As ${self.towards}$, {self._outcome()}."
            return
        if self._quotient(0) and not all(map(self._quotient, self._shown())):
            first = f"{self._lettered(0)} = {first}"
        yield f"As ${self.towards}$, the quotient ${first}$ has the form ${self._form(0)}$."
        shown = self._shown()[1:]
        if len(shown) < self.count:
            shown = [self.count]
            yield f"The first {self.count - 1} applications of {RULE} leave it indeterminate."
        for n in shown:
            label = RULE if self.count == 1 else f"Application {n} of {RULE}"
            given = f"{label} gives ${self._quotient(n) or self._lettered(n)}$"
            if self._regrouped(n) and not self._quotient(n):
                given += f" after cancelling{self._where(n)}"
            if n < self.count:
                yield f"{given}, of the form ${self._form(n)}$."
            else:
                yield f"{given}, in which {self._outcome()}."

    def _compared(self) -> Iterator[str]:
        assert self.working.leading
        (_, bottom), (above, below) = self.working.quotients[0], self.working.leading
        start = f"As ${self.towards}$, expansion in series gives"
        if bottom == 1:
            yield f"{start} the leading term {self._named(above, 'and its order')}."
        elif self._short(above) and self._short(below):
            yield (
                f"{start} the leading terms {self._named(above)} of the numerator and "
                f"{self._named(below)} of the denominator."
            )
        else:
            yield f"{start} the leading terms of the numerator and of the denominator."

    def _outcome(self) -> str:
        top, bottom = (self._named(v, "a value too long to print") for v in self.working.values[-1])
        return f"the numerator tends to {top} and the denominator to {bottom}"

    def _form(self, n: int) -> str:
        return "0/0" if self.working.values[n][0] == 0 else r"\infty/\infty"
