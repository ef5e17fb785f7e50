"""One grammar for both notations: sums, products written or implied, powers and brackets."""

from collections.abc import Callable, Iterator, Mapping

import sympy as sp

from ..errors import InputError
from . import limits
from .tokens import Token, latex_tokens, number, text_tokens

_CLOSING = {"(": ")", "[": "]", "{": "}"}
_FUNCTIONS: dict[str, Callable[[sp.Expr], sp.Expr]] = {
    "lambert": sp.LambertW,
    "lower_lambert": lambda x: sp.LambertW(x, -1),
}
_STARTS = {"value", "digit", "frac", "sqrt", "exp", *_FUNCTIONS, *_CLOSING}


def parse_text(text: str, names: Mapping[str, sp.Expr], functions: bool = True) -> sp.Expr:
    """Read plain text such as `K(K + 2)/(6 mu)`. `functions` allows sqrt and exp."""
    return limits.checked(_Parser(text, text_tokens(text, names, functions), latex=False).whole())


def parse_latex(text: str, names: Mapping[str, sp.Expr], limited: bool = True) -> sp.Expr:
    """Read LaTeX, in which each symbol is spelled as in `names`."""
    expr = _Parser(text, latex_tokens(text, names), latex=True).whole()
    return limits.checked(expr) if limited else expr


class _Parser:
    def __init__(self, text: str, tokens: Iterator[Token], latex: bool) -> None:
        if len(text) > limits.MAX_LENGTH:
            raise InputError(f"an expression may have at most {limits.MAX_LENGTH:,} characters")
        self.tokens, self.latex, self.depth = tokens, latex, 0
        self.end = Token("end", "", len(text) + 1)
        self.next = next(tokens, self.end)

    def take(self) -> Token:
        token, self.next = self.next, next(self.tokens, self.end)
        return token

    def expect(self, kind: str, wanted: str) -> None:
        if self.next.kind != kind:
            raise self.unexpected(wanted)
        self.take()

    def unexpected(self, wanted: str) -> InputError:
        found = repr(self.next.text) if self.next.text else "the end"
        return InputError(f"column {self.next.column}: expected {wanted}, found {found}")

    def whole(self) -> sp.Expr:
        expr = self.sum()
        self.expect("end", "an operator")
        return expr

    def sum(self) -> sp.Expr:
        terms = [self.product()]
        while self.next.kind in ("+", "-"):
            terms.append(self.product())
        return sp.Add(*terms)

    def product(self) -> sp.Expr:
        factors, divided = [self.signed()], False
        while self.next.kind in {"*", "/", *_STARTS}:
            if self.next.kind in _STARTS:
                # Readers disagree on a/2b, and "2 3" or "K 2" is more likely a slip than a product.
                if divided or (not self.latex and self.next.text[0] in "0123456789."):
                    raise self.unexpected("an operator or brackets to make the meaning clear")
                factors.append(self.power())
                continue
            divided = self.take().kind == "/"
            factors.append(self.reciprocal(self.signed()) if divided else self.signed())
        return sp.Mul(*factors)

    def reciprocal(self, divisor: sp.Expr) -> sp.Expr:
        if divisor == 0:
            raise InputError("the expression divides by zero")
        return 1 / divisor

    def signed(self) -> sp.Expr:
        sign = 1
        while self.next.kind in ("+", "-"):
            sign *= -1 if self.take().kind == "-" else 1
        return sign * self.power()

    def power(self) -> sp.Expr:
        self.depth += 1
        if self.depth > limits.MAX_DEPTH:
            raise InputError(f"column {self.next.column}: nested more than {limits.MAX_DEPTH} deep")
        value = self.primary()
        if self.next.kind == "^":
            column = self.take().column
            value = self.raised(value, self.argument() if self.latex else self.signed(), column)
        self.depth -= 1
        return value

    def raised(self, base: sp.Expr, exponent: sp.Expr, column: int) -> sp.Expr:
        limits.check_power(base, exponent, column)
        if base == 0 and not exponent.is_positive:
            raise InputError("the expression divides by zero")
        return base**exponent

    def argument(self) -> sp.Expr:
        """What TeX takes for an argument: a group, or else one digit or symbol."""
        if self.next.kind == "digit":
            return number(self.next.text, self.take().column)
        if self.next.kind not in {"value", *_CLOSING}:
            raise self.unexpected("an argument")
        return self.primary()

    def primary(self) -> sp.Expr:
        if self.next.kind not in _STARTS:
            raise self.unexpected("a number, a symbol or a bracket")
        token = self.take()
        if token.kind == "value":
            return token.value
        if token.kind == "digit":
            digits = token.text
            while self.next.kind == "digit":
                digits += self.take().text
            return number(digits, token.column)
        if token.kind in _CLOSING:
            inner = self.sum()
            self.expect(_CLOSING[token.kind], repr(_CLOSING[token.kind]))
            return inner
        if token.kind == "sqrt" and self.latex and self.next.kind == "[":
            raise self.unexpected("a square root; write other roots as powers")
        operand = self.argument()
        if token.kind == "frac":
            return operand * self.reciprocal(self.argument())
        if token.kind in _FUNCTIONS:
            return _FUNCTIONS[token.kind](operand)
        base, exponent = (sp.E, operand) if token.kind == "exp" else (operand, sp.S.Half)
        return self.raised(base, exponent, token.column)
