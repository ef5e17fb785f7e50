"""From a model file to verified files, within a time limit if one is set."""

import math
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from ..chains.chain import ChainModel
from ..chains.formulas import ChainFormula, Formulas
from ..chains.modelfile import read_model
from ..chains.notation import record_model
from ..chains.remarks import remarks
from ..chains.results import Requests, Results, passage_states
from ..errors import InputError
from ..formulas import Formula
from ..progress import Progress, silent
from ..rewrite.notation import in_notation
from ..rewrite.notation.keys import choices_for
from . import output
from .build import built
from .filenames import file_names
from .layouts import TwoFiles
from .worker import StoppedError, within

State = str | int
_Derived = tuple[list[ChainFormula], dict[str, str]]


@dataclass(frozen=True)
class DerivedChain:
    """The records by name, such as "stationary_probability_up", and the text of the two files."""

    formulas: dict[str, Formula]
    files: dict[str, str]


def derive(
    model: str | os.PathLike[str],
    out: str | os.PathLike[str] | None = None,
    *,
    first_passage: Iterable[tuple[State, State]] = (),
    deviation: Iterable[tuple[State, State]] = (),
    starts: Iterable[State] = (),
    notation: Mapping[str, str] | None = None,
    timeout: float | None = None,
    progress: Progress = silent,
) -> DerivedChain:
    """Derive and verify a chain's formulas, and write them into the folder `out` if it is given."""
    chain = read_model(Path(model))
    try:
        passages, entries = (
            list(dict.fromkeys((chain.state(a), chain.state(b)) for a, b in pairs))
            for pairs in (first_passage, deviation)
        )
        requests = Requests(passages, entries, list(dict.fromkeys(map(chain.state, starts))))
        for source, target in passages:
            passage_states(chain, source, target)
        names = dict(notation or {})
        choices_for([record_model(chain)] if names else [], names)
        if timeout is not None and not 0 < timeout < math.inf:
            raise InputError(f"the timeout must be a positive number of seconds, not {timeout}")
    except InputError as error:
        raise InputError(f"{model}: {error}") from None
    targets = [] if out is None else [Path(out, name) for name in file_names(chain.name)]
    output.refuse_foreign(targets)

    work = partial(_derived, chain, requests, names)
    try:
        records, files = work(progress) if timeout is None else within(timeout, work, progress)
    except StoppedError as error:
        raise InputError(f"{model}: {error}; nothing was written") from None
    if out is not None:
        output.refuse_foreign(targets)
        output.write(files, Path(out))
    return DerivedChain(Formulas(records), files)


def _derived(
    chain: ChainModel, requests: Requests, names: Mapping[str, str], progress: Progress
) -> _Derived:
    progress(f"{len(chain.states)} states, {len(chain.parameters)} parameters")
    for remark in remarks(chain):
        progress(f"note: {remark}")
    records = in_notation(list(Results(chain, progress).records(requests)), names)
    return records, chain_files(chain, records, progress)


def chain_files(
    chain: ChainModel, records: Sequence[ChainFormula], progress: Progress
) -> dict[str, str]:
    return built(records, TwoFiles(chain.name), progress)
