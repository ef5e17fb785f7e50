"""A service law as it is typed on a command line."""

from ..errors import InputError
from ..proofs.record import AnyRecord
from .service import with_service


def specialised(record: AnyRecord, service: str) -> AnyRecord:
    """The record for a law such as `erlang:k=2`. A value with no name goes on a list."""
    if not isinstance(service, str):
        raise InputError('write the service law as text, such as "erlang:k=2"')
    law, _, rest = service.partition(":")
    values: dict[str, str] = {}
    for piece in filter(str.strip, rest.split(",")):
        name, equals, value = (part.strip() for part in piece.partition("="))
        if equals and name in values:
            raise InputError(f"the law's {name} is given twice")
        if equals:
            values[name] = value
        elif values:
            values[list(values)[-1]] += f",{name}"
        else:
            raise InputError(f"write NAME=VALUE after the law, as in erlang:k=2, not {name[:40]!r}")
    return with_service(record, law.strip(), **values)
