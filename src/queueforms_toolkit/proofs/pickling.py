"""Records hold lambdas, which cannot be pickled."""

import pickle
from typing import Any, NoReturn

from ..errors import VerificationError


class HoldsFunctions:
    """Lets a record be pickled although its lambdas cannot be: the copy keeps all but them."""

    def __getstate__(self) -> dict[str, Any]:
        return {name: _portable(value) for name, value in vars(self).items()}

    def __deepcopy__(self, memo: object) -> Any:
        return self


def _portable(value: Any) -> Any:
    if callable(value):
        try:
            pickle.dumps(value)
        except (pickle.PicklingError, AttributeError, TypeError):
            return _lost
    return value


def _lost(*arguments: object) -> NoReturn:
    raise VerificationError("pickling dropped its functions; verify the original record")
