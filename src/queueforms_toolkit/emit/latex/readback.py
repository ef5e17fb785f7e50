"""Reads a displayed equation back from its text, and proves it equal to what was derived."""

import re
from collections.abc import Sequence

import sympy as sp

from ...checks import Checker
from ...errors import InputError
from ...parsing import parse_latex
from ...record import Case, Check, Model

DESCRIPTION = "the LaTeX reads back as the derived expression"
_COMPARISONS = {r"\ne": sp.Ne, r"\le": sp.Le, r"\ge": sp.Ge, "<": sp.Lt, ">": sp.Gt, "=": sp.Eq}
_PART = re.compile(r",?\s*\\\\\s*(\\Psi_\{\d+\}) &=")


def unreadable(cases: Sequence[Case]) -> str:
    """Why these cases cannot be read back, if they cannot."""
    kinds = {sp.Trace: "matrix form", sp.Integral: "integral form"}
    return next((why for kind, why in kinds.items() if any(c.expr.has(kind) for c in cases)), "")


def read_back(
    model: Model, lhs: str, cases: Sequence[Case], text: str, domain: Sequence[sp.Basic] = ()
) -> Check:
    try:
        found = _equation(text, lhs, {entry.latex: entry.symbol for entry in model.notation})
    except InputError as error:
        return Check("latex", DESCRIPTION, "refuted", f"it does not parse: {error}")
    conditions = [case.condition for case in cases] if len(cases) > 1 else [sp.true]
    if [condition for condition, _ in found] != conditions:
        return Check("latex", DESCRIPTION, "refuted", f"its cases are {[c for c, _ in found]}")
    for case, (_, forms) in zip(cases, found, strict=True):
        pairs = [(form, case.expr) for form in forms]
        check = Checker(model).identity(
            DESCRIPTION, *pairs, where=[case.condition, *domain], kind="latex"
        )
        if check.outcome != "holds":
            break
    return check


def _equation(
    text: str, lhs: str, names: dict[str, sp.Expr]
) -> list[tuple[sp.Basic, list[sp.Expr]]]:
    """Each case's condition, and the forms that are set equal under it."""
    frame = re.fullmatch(
        rf"\\begin{{aligned}}\s*{re.escape(lhs)} &=(.*?)[.,]?\s*\\end{{aligned}}", text, re.DOTALL
    )
    if frame is None:
        raise InputError(f"it is not an aligned equation for {lhs}")
    main, *definitions = _PART.split(frame[1])
    parts = {name: sp.Dummy() for name in definitions[::2]}
    bodies = dict(zip(parts.values(), definitions[1::2], strict=True))

    def expression(source: str, depth: int = 0) -> sp.Expr:
        if depth > len(parts):
            raise InputError("a named part is defined through itself")
        expr = parse_latex(source, names | parts, limited=False)
        return expr.xreplace({p: expression(bodies[p], depth + 1) for p in expr.atoms(sp.Dummy)})

    def comparison(source: str) -> sp.Basic:
        sides = re.split(r"(\\ne|\\le|\\ge|[<>=])", source)
        if len(sides) != 3:
            raise InputError(f"{source.strip()} is not a comparison")
        return _COMPARISONS[sides[1]](expression(sides[0]), expression(sides[2]))

    braced = re.fullmatch(r"\s*\\begin\{cases\}(.*)\\end\{cases\}\s*", main, re.DOTALL)
    if braced is None:
        return [(sp.true, [expression(form) for form in main.split("=")])]
    rows = (
        row.strip().rstrip(".,").partition(", &") for row in re.split(r"\\\\\[.{3}ex\]", braced[1])
    )
    return [
        (sp.And(*map(comparison, condition.split(",\\ "))), [expression(value)])
        for value, _, condition in rows
    ]
