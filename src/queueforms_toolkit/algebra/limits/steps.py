"""The working of a limit as LaTeX. An expression that would fill a line is given a letter."""

import itertools
from collections.abc import Iterator
from functools import cached_property

import sympy as sp
from sympy.core.function import AppliedUndef

from .printing import Names, Printer, derivative
from .rule import Pair, Working
from .sides import Solution
from .transforms import Transform

_MOST_OPERATIONS, _MOST_CHARACTERS = 40, 140
_MOST_SHOWN = 4
RULE = "L'Hôpital's rule"


def chain(solution: Solution, names: Names) -> str:
    """The chain of equal limits, as mathematics without delimiters."""
    return r", \quad ".join(_Writer(solution, w, names).chain() for w in solution.workings)


def steps(solution: Solution, names: Names) -> tuple[str, ...]:
    writers = [_Writer(solution, working, names) for working in solution.workings]
    sentences = (sentence for writer in writers for sentence in writer.sentences())
    agreement = ["The two sides agree."] * (len(writers) - 1)
    return (*writers[0].premises(), *sentences, *agreement, *writers[0].assumptions())


class _Writer:
    def __init__(self, solution: Solution, working: Working, names: Names) -> None:
        self.solution, self.working, self.printer = solution, working, Printer(names)
        self.count = len(working.values) - 1
        self.x, point = (
            self.printer.doprint(solution.variable),
            self.printer.doprint(solution.point),
        )
        if working.side and not solution.point.is_infinite:
            point = point if point.isalnum() else rf"\left({point}\right)"
            point += "^{+}" if working.side > 0 else "^{-}"
        self.towards = rf"{self.x} \to {point}"
        self.lim = rf"\lim_{{{self.towards}}}"
        self.f, self.top, self.bottom = self._free_letters()

    def chain(self) -> str:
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
        return " = ".join(dict.fromkeys([*links, *filter(None, [self._short(working.value)])]))

    def premises(self) -> Iterator[str]:
        expr = self.solution.expr
        calls = expr.atoms(Transform) if expr is not None else ()
        for name in sorted({call.args[0].name for call in calls}):
            yield (
                f"The transform ${self.printer.name(name)}$ is taken to have finite moments. Its "
                "derivatives at zero are the moments, with alternating signs."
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
        facts = [*self.solution.given, *self.solution.assumed]
        texts = [f"${text}$" for fact in facts if (text := self._short(fact))]
        if len(texts) < len(facts):
            texts.append("the long conditions that are listed with the limit")
        if texts:
            yield f"This assumes {' and '.join(texts)}."

    def _squeeze(self) -> str:
        rest, *waves = self.working.squeezed
        named = " or ".join(dict.fromkeys(self._named(wave, "a sine or cosine") for wave in waves))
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
            how = "over one denominator, as" if working.rewritten and self._cleared() else "as"
            yield f"Write {subject} {how} ${self._lettered(0)}$."
        elif working.rewritten:
            yield f"Write {subject} as ${self._quotient(0)}$."

    def _cleared(self) -> bool:
        expr = self.solution.expr
        return expr is not None and self.working.quotients[0] == expr.as_numer_denom()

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

    def _shown(self) -> list[int]:
        """The applications that are written out."""
        return list(range(self.count + 1)) if self.count <= _MOST_SHOWN else [0, 1, self.count]

    @cached_property
    def _pairs(self) -> list[Pair]:
        """The quotient after each application, as far as it stays short."""
        pairs, x = list(self.working.quotients), self.solution.variable
        while self.solution.expr is not None and len(pairs) <= self.count:
            if sp.count_ops(pairs[-1]) > _MOST_OPERATIONS:
                break
            pairs.append((pairs[-1][0].diff(x), pairs[-1][1].diff(x)))
        return pairs if self.solution.expr is not None else []

    def _quotient(self, n: int) -> str | None:
        return self._fraction(self._pairs[n]) if n < len(self._pairs) else None

    def _fraction(self, pair: Pair) -> str | None:
        top, bottom = map(self._short, pair)
        return rf"\frac{{{top}}}{{{bottom}}}" if top and bottom else None

    def _lettered(self, n: int) -> str:
        # After cancelling, the two are no longer derivatives of the first ones.
        cancelled = n and len(self.working.quotients) > 1
        letters = (self.top, self.bottom)
        top, bottom = (f"{{{c}}}_{{{n}}}" if cancelled else derivative(c, n) for c in letters)
        return rf"\frac{{{top}({self.x})}}{{{bottom}({self.x})}}"

    @cached_property
    def _expr(self) -> str | None:
        expr = self.solution.expr
        if expr is None:
            return None
        text = self._short(expr)
        return rf"\left({text}\right)" if text and (expr.is_Add or text[0] == "-") else text

    def _whole(self) -> str:
        return self._limit_of(self._expr or f"{self.f}({self.x})")

    def _limit_of(self, text: str) -> str:
        return f"{self.lim} {text}"

    def _named(self, expr: sp.Expr, otherwise: str = "the value stated") -> str:
        return f"${text}$" if (text := self._short(expr)) else otherwise

    def _short(self, expr: sp.Basic) -> str | None:
        huge = any(max(abs(n.p), n.q) > 10**_MOST_CHARACTERS for n in expr.atoms(sp.Rational))
        if huge or sp.count_ops(expr) > _MOST_OPERATIONS:
            return None
        text = self.printer.doprint(expr)
        bare = text.replace(r"\left", "").replace(r"\right", "").replace(" ", "")
        return text if len(bare) <= _MOST_CHARACTERS and r"\begin" not in text else None

    def _free_letters(self) -> list[str]:
        """For the expression, its numerator and its denominator: letters that mean nothing else."""
        parts = sp.Tuple(
            self.solution.variable, self.solution.point, *sp.flatten(self.working.values)
        )
        parts += () if self.solution.expr is None else (self.solution.expr,)
        taken = {self.printer.name(s.name) for s in parts.atoms(sp.Symbol, AppliedUndef)}
        taken |= set(self.printer.names.values())
        numbered = ([f"{letter}_{{{n}}}" for letter in "fND"] for n in itertools.count())
        return next(
            x for x in itertools.chain(map(list, ("fND", "FUV")), numbered) if not taken & {*x}
        )
