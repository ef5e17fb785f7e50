"""From a model file to verified files, within a time limit if one is set."""

import math
import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from .. import output
from ..errors import InputError, VerificationError
from ..pipeline import Progress, silent
from ..record import Formula
from .files import chain_files, file_stem
from .modelfile import ChainModel, read_model
from .results import Requests, Results, passage_states

State = str | int
_Derived = tuple[list[Formula], dict[str, str]]


@dataclass(frozen=True)
class DerivedChain:
    """The records by name, such as "variance_rate", and the text of the two files by name."""

    formulas: dict[str, Formula]
    files: dict[str, str]


def derive(
    model: str | os.PathLike[str],
    out: str | os.PathLike[str] | None = None,
    *,
    first_passage: Iterable[tuple[State, State]] = (),
    deviation: Iterable[tuple[State, State]] = (),
    starts: Iterable[State] = (),
    timeout: float | None = None,
    progress: Progress = silent,
) -> DerivedChain:
    """Derive and verify a chain's formulas, and write them into the folder `out` if it is given."""
    chain = read_model(Path(model))
    try:
        stem = file_stem(chain.name)
        passages, entries = (
            list(dict.fromkeys((chain.state(a), chain.state(b)) for a, b in pairs))
            for pairs in (first_passage, deviation)
        )
        requests = Requests(passages, entries, list(dict.fromkeys(map(chain.state, starts))))
        for source, target in passages:
            passage_states(chain, source, target)
        if timeout is not None and not 0 < timeout < math.inf:
            raise InputError(f"the timeout must be a positive number of seconds, not {timeout}")
    except InputError as error:
        raise InputError(f"{model}: {error}") from None
    targets = [] if out is None else [Path(out, f"{stem}.{suffix}") for suffix in ("py", "tex")]
    output.refuse_foreign(targets)

    if timeout is None:
        records, files = _derived(chain, requests, progress)
    elif found := _in_worker(chain, requests, progress, timeout):
        records, files = found
    else:
        raise InputError(f"{model}: timed out after {timeout:g} s; nothing was written")
    if out is not None:
        output.refuse_foreign(targets)
        output.write(files, Path(out))
    return DerivedChain({record.name: record for record in records}, files)


def _derived(chain: ChainModel, requests: Requests, progress: Progress) -> _Derived:
    progress(f"{len(chain.states)} states, {len(chain.parameters)} parameters")
    # A misspelt state shows up as a transient one.
    if transient := [s for k, s in enumerate(chain.states) if k not in chain.closed_classes[0]]:
        progress(f"note: the chain leaves these states for good: {transient}")
    records = list(Results(chain, progress).records(requests))
    return records, chain_files(chain, records, progress)


def _in_worker(
    chain: ChainModel, requests: Requests, progress: Progress, timeout: float
) -> _Derived | None:
    """FLINT cannot be interrupted, so timed work runs in a process that can be killed."""
    command = [sys.executable, "-P", "-c", f"from {__name__} import _work; _work()"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as worker:
        assert worker.stdin is not None and worker.stdout is not None
        timer = threading.Timer(min(timeout, threading.TIMEOUT_MAX), worker.kill)
        timer.start()
        try:
            with worker.stdin:
                pickle.dump((chain, requests), worker.stdin)
            while isinstance(message := pickle.load(worker.stdout), str):
                progress(message)
        except (EOFError, BrokenPipeError, pickle.UnpicklingError):
            if worker.wait() > 0:
                raise VerificationError(f"{chain.name}: the derivation stopped") from None
            return None
        finally:
            timer.cancel()
            worker.kill()
    if isinstance(message, Exception):
        raise message
    return message


def _work() -> None:
    def send(message: object) -> None:
        pickle.dump(message, sys.stdout.buffer)
        sys.stdout.buffer.flush()

    chain, requests = pickle.load(sys.stdin.buffer)
    try:
        send(_derived(chain, requests, send))
    except (InputError, VerificationError) as error:
        send(error)
