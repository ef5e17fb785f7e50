"""A family of laws, and one law of it.

Moments and transforms are read from the verified records when they are asked for, so whatever is
being derived at that time rests on those records.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import sympy as sp

from queueforms_toolkit import Derivation, InputError, Notation

from . import n, s
from .densities import Density

# For each phase: its chance, and what takes the place of the symbols in the records.
Phases = tuple[tuple[sp.Expr, Mapping[sp.Symbol, sp.Expr]], ...]


@dataclass(frozen=True)
class ServiceTime:
    """One law of a family. `needs` are the comparisons that make it one."""

    family: "Family"
    phases: Phases
    needs: tuple[sp.Basic, ...] = ()

    @property
    def conditions(self) -> tuple[sp.Basic, ...]:
        """Those beyond the range of each parameter; sp.false for one that plainly fails."""
        return tuple(need for need in self.needs if need != sp.true)

    @property
    def mean(self) -> sp.Expr:
        return self.moment(1)

    def moment(self, order: int) -> sp.Expr:
        """Valid only where `finite(order)` holds."""
        return sp.factor(self._mixed(self.family.moment().expr.subs(n, order)))

    def finite(self, order: int) -> sp.Basic:
        bounds = [bound.subs(n, order) for bound in self.family.moment().domain if bound.has(n)]
        return sp.And(*(bound.xreplace(values) for bound in bounds for _, values in self.phases))

    def transform(self, at: sp.Expr) -> sp.Expr | None:
        """None where there is no elementary form."""
        derived = self.family.transform
        return self._mixed(derived().expr, {s: at}) if derived else None

    @property
    def density(self) -> sp.Expr | None:
        """A function of `x` on the support; None for a constant."""
        return self._mixed(self.family.density().expr) if self.family.density else None

    @property
    def support(self) -> tuple[sp.Expr, sp.Expr]:
        if self.family.density is None:
            return self.mean, self.mean
        density, (_, values) = self.family.density(), self.phases[0]
        return density.start.xreplace(values), density.end.xreplace(values)

    def _mixed(self, expr: sp.Expr, others: Mapping[sp.Symbol, sp.Expr] | None = None) -> sp.Expr:
        terms = (
            chance * expr.xreplace({**values, **(others or {})}) for chance, values in self.phases
        )
        return sp.Add(*terms)


@dataclass(frozen=True)
class Family:
    """`lists` names the parameters that take a tuple; their notation is that of one entry."""

    name: str
    title: str
    parameters: Mapping[str, Notation]
    moment: Derivation
    transform: Derivation | None
    density: Callable[[], Density] | None
    build: Callable[..., ServiceTime]
    required: tuple[str, ...] = ()
    lists: tuple[str, ...] = ()

    def law(self, usual_mean: sp.Expr, /, **values: Any) -> ServiceTime:
        """The law with these SymPy values, and with the usual mean if they leave that open."""
        usage = f"{self.name} takes {', '.join(f'{name}=' for name in self.parameters)}"
        if unknown := [name for name in values if name not in self.parameters]:
            raise InputError(f"unexpected parameter {unknown[0][:40]!r}; {usage}")
        if missing := [name for name in self.required if name not in values]:
            raise InputError(f"the parameter {missing[0]} is missing; {usage}")
        return self.build(self, usual_mean, **values)
