"""What a model says about its service law, so that its formulas can be specialised to one.

The toolkit knows no queue and no law. The derivations describe both through these protocols.
"""

from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple, Protocol, TypeAlias

import sympy as sp

from ..errors import InputError

# A law's parameters by keyword; some, such as the rates of the phases, are lists.
Values: TypeAlias = Mapping[str, sp.Expr | tuple[sp.Expr, ...]]


class NotForThisLaw(InputError):
    """The law and its parameters are fine, but this formula does not hold for them."""


class Piece(NamedTuple):
    expr: sp.Expr
    condition: sp.Basic = sp.true


class Family(Protocol):
    """A kind of law. `parameters` holds a Notation by keyword; those in `lists` take several."""

    @property
    def title(self) -> str: ...
    @property
    def parameters(self) -> Mapping[str, Any]: ...
    @property
    def lists(self) -> Collection[str]: ...


class Setting(Protocol):
    """One law in one model. A `point` is a Sample of the general model, on an `example`."""

    @property
    def mean(self) -> sp.Expr: ...
    @property
    def conditions(self) -> Sequence[sp.Basic]:
        """Under which the parameters give a law."""

    @property
    def rates(self) -> Mapping[sp.Symbol, sp.Expr]:
        """The symbols that the mean alone fixes, such as the service rate."""

    @property
    def times(self) -> Mapping[sp.Symbol, int]:
        """The free symbols that are times (1) or rates (-1), and are tried on the law's scale."""

    @property
    def determined(self) -> Sequence[sp.Symbol]:
        """The symbols that may have an image, each before those that its image holds."""

    def image(self, part: sp.Expr) -> Sequence[Piece]:
        """What the law makes of a symbol or an integral, case by case; nothing if it stays."""

    def displayed(self, symbol: sp.Symbol) -> sp.Expr:
        """What a step shows of a symbol that is replaced: itself, or a product free of roots."""

    def equation(self, symbol: sp.Symbol) -> Piece | None:
        """The right side of the equation that an implicit symbol solves."""

    def needs(self, record: Any) -> Sequence[sp.Basic]:
        """What the record's hypotheses ask of the parameters; or NotForThisLaw, with the reason."""

    def example(self, parameters: Mapping[sp.Symbol, sp.Expr]) -> Any:
        """The actual law at these values, of the same kind as the model's own examples."""

    def suits(self, examples: Sequence[Any], point: Any) -> bool:
        """Whether a reference that is made for these examples, or else for any, applies here."""

    def measured(self, expr: sp.Expr, point: Any) -> Any:
        """The value of an expression of the general model, found without the images."""


class Service(Protocol):
    """A model's `service`. `role` names what has the law, as in "service" or "intervals"."""

    @property
    def role(self) -> str: ...
    @property
    def families(self) -> Mapping[str, Family]: ...
    @property
    def symbols(self) -> Collection[sp.Symbol]:
        """Those that a model must have for this description to apply."""

    def setting(self, law: str, values: Values) -> Setting: ...
    def rule(self, law: str) -> str:
        """In words, what makes values a law of this family."""
