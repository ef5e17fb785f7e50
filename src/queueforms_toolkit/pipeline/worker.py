"""Runs work in a process that can be killed on time, since FLINT cannot be interrupted."""

import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import IO, Any, TypeVar

from ..errors import InputError, VerificationError
from ..progress import Progress

Result = TypeVar("Result")


class StoppedError(Exception):
    """The worker ended without an answer."""


def within(timeout: float, work: Callable[[Progress], Result], progress: Progress) -> Result:
    """The result of the work, which must pickle and is not text; or a StoppedError."""
    command = [sys.executable, "-P", "-c", f"from {__name__} import _serve; _serve()"]
    expired = threading.Event()
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as worker:
        assert worker.stdin is not None and worker.stdout is not None

        def expire() -> None:
            # The exit status cannot tell: on Windows it is 1, as after a crash.
            expired.set()
            worker.kill()

        timer = threading.Timer(min(timeout, threading.TIMEOUT_MAX), expire)
        timer.start()
        try:
            # The pipe to a dead worker fails in a different way on each system.
            with suppress(OSError), worker.stdin:
                pickle.dump(work, worker.stdin)
            while isinstance(message := _received(worker.stdout), str):
                progress(message)
            if message is None:
                status = worker.wait()
                if expired.is_set():
                    raise StoppedError(f"timed out after {timeout:g} s")
                raise StoppedError(f"the derivation stopped early, with exit status {status}")
        finally:
            timer.cancel()
            worker.kill()
    if isinstance(message, Exception):
        raise message
    return message


def _received(pipe: IO[bytes]) -> Any:
    try:
        return pickle.load(pipe)
    except (EOFError, pickle.UnpicklingError):
        return None


def _serve() -> None:
    def send(message: object) -> None:
        pickle.dump(message, sys.stdout.buffer)
        sys.stdout.buffer.flush()

    work = pickle.load(sys.stdin.buffer)
    try:
        send(work(send))
    except (InputError, VerificationError) as error:
        send(error)
