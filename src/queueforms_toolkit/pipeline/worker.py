"""A second interpreter that does work on request, and can be killed, as FLINT cannot be."""

import gc
import os
import pickle
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from math import inf
from time import monotonic
from typing import Any, Self, TypeVar

from ..errors import InputError, VerificationError
from ..progress import Progress

Result = TypeVar("Result")
_LONGEST_SILENCE = 5


class StoppedError(Exception):
    """The worker ended without an answer."""


class Worker:
    """It starts afresh on every system, and never imports the caller's main module."""

    def __init__(self) -> None:
        command = [sys.executable, "-P", "-c", f"from {__name__} import _serve; _serve()"]
        same_imports = os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}
        pipes: dict[str, Any] = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        self._process = subprocess.Popen(command, env=same_imports, **pipes)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *failure: object) -> None:
        self.kill()
        with suppress(OSError):
            self._process.__exit__(None, None, None)

    def kill(self) -> None:
        self._process.kill()

    def run(self, work: Callable[[Progress], Result], progress: Progress) -> Result:
        """The result of the work. Both must pickle."""
        requests, answers = self._process.stdin, self._process.stdout
        assert requests is not None and answers is not None
        # The pipe to a dead worker fails in a different way on each system.
        with suppress(OSError):
            pickle.dump(work, requests)
            requests.flush()
        try:
            while isinstance(message := pickle.load(answers), str):
                progress(message)
        except (EOFError, pickle.UnpicklingError):
            status = self._process.wait()
            raise StoppedError(f"the derivation stopped early, with exit status {status}") from None
        if isinstance(message, Exception):
            raise message
        return message[0]


def within(timeout: float | None, work: Callable[[Progress], Result], progress: Progress) -> Result:
    """The result of the work, or a StoppedError. A long silence gets a sign of life."""
    start = heard = monotonic()
    over, expired = threading.Event(), threading.Event()

    def report(line: str) -> None:
        nonlocal heard
        heard = monotonic()
        progress(line)

    def watch(worker: Worker) -> None:
        deadline = inf if timeout is None else start + timeout
        while not over.wait(min(1, deadline - monotonic())):
            if monotonic() >= deadline:
                # The exit status cannot tell: on Windows it is 1, as after a crash.
                expired.set()
                return worker.kill()
            if monotonic() - heard >= _LONGEST_SILENCE:
                report(f"still at work after {monotonic() - start:.0f} s")

    with Worker() as worker:
        threading.Thread(target=watch, args=[worker], daemon=True).start()
        try:
            return worker.run(work, report)
        except StoppedError:
            if expired.is_set():
                raise StoppedError(f"timed out after {timeout:g} s") from None
            raise
        finally:
            over.set()


def collect_rarely() -> None:
    """For a process of our own: SymPy makes few cycles, so searching for them is wasted."""
    gc.set_threshold(200_000, 20, 100)


def _serve() -> None:
    collect_rarely()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # Whatever the work prints must stay out of the answers.
    answers, sys.stdout = sys.stdout.buffer, sys.stderr

    def send(message: object) -> None:
        pickle.dump(message, answers)
        answers.flush()

    with suppress(EOFError, BrokenPipeError):
        while work := pickle.load(sys.stdin.buffer):
            try:
                send([work(send)])
            except (InputError, VerificationError) as error:
                send(error)
