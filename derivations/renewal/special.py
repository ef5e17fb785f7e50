"""What a given law of the intervals makes of a renewal process. A typical cycle has that law."""

from collections.abc import Callable
from typing import Any

import sympy as sp

from queueforms_toolkit import formula

from ..service import G, g1, g2, g3
from ..special.setting import InModel

H, x1, x2, x3, y1, y2, n11, n12, n21 = sp.symbols("H x1 x2 x3 y1 y2 n11 n12 n21")


class InRenewal(InModel):
    symbols = (*InModel.symbols, H, x1, x2, x3, y1, y2, n11, n12, n21)

    def own_rules(self) -> dict[sp.Symbol, Callable[[], Any]]:
        # A constant length comes out of each mixed moment.
        constant = self.law.density is None
        return {
            n11: lambda: constant and g1 * y1,
            n12: lambda: constant and g1 * y2,
            n21: lambda: constant and g2 * y1,
            H: lambda: self.image(G) and formula("renewal.mean_transform").expr,
            x1: lambda: g1,
            x2: lambda: self.has_moment(2) and g2,
            x3: lambda: self.has_moment(3) and g3,
        }
