"""Shares jobs between this process and workers, so that neighbouring jobs stay together."""

import os
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from typing import Any, TypeVar

from ..progress import Progress
from .worker import Worker

Result = TypeVar("Result")
Work = Callable[[Progress], Result]


def cores() -> int:
    """Those that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Crew:
    """Member 0 is this process."""

    def __init__(self, workers: Sequence[Worker], progress: Progress) -> None:
        self.workers, self.size = workers, len(workers) + 1
        self._progress, self._lock = progress, threading.Lock()

    @staticmethod
    @contextmanager
    def of(size: int, progress: Progress) -> Iterator["Crew"]:
        with ExitStack() as stack:
            yield Crew([stack.enter_context(Worker()) for _ in range(size - 1)], progress)

    def share(self, jobs: Sequence[Work[Result]]) -> list[Result]:
        """The result of each job.

        Each member has a run of the jobs, since those build on one another. Once that is done, it
        takes the later half of the longest run left.
        """
        ends = [len(jobs) * member // self.size for member in range(self.size + 1)]
        runs = [deque(range(ends[member], ends[member + 1])) for member in range(self.size)]
        done: dict[int, Result] = {}

        def taken(member: int) -> int | None:
            with self._lock:
                if not (own := runs[member]):
                    longest = max(runs, key=len)
                    own.extendleft([longest.pop() for _ in range((len(longest) + 1) // 2)])
                return own.popleft() if own else None

        def attend(member: int, failures: Sequence[Exception]) -> None:
            while not failures and (place := taken(member)) is not None:
                done[place] = self._run(member, jobs[place])

        self._together(attend)
        return [done[place] for place in range(len(jobs))]

    def each(self, jobs: Sequence[Work[Result]]) -> list[Result]:
        """One job for each member."""
        done: dict[int, Result] = {}
        self._together(lambda member, _: done.update({member: self._run(member, jobs[member])}))
        return [done[member] for member in range(self.size)]

    def _run(self, member: int, job: Work[Result]) -> Result:
        def report(line: str) -> None:
            with self._lock:
                self._progress(line)

        return self.workers[member - 1].run(job, report) if member else job(report)

    def _together(self, attend: Callable[[int, Sequence[Exception]], Any]) -> None:
        """A thread waits on each worker. The first failure stops them all."""
        failures: list[Exception] = []

        def guarded(member: int) -> None:
            try:
                attend(member, failures)
            except Exception as error:
                failures.append(error)
                self._kill()

        threads = [threading.Thread(target=partial(guarded, m)) for m in range(1, self.size)]
        for thread in threads:
            thread.start()
        try:
            guarded(0)
            for thread in threads:
                thread.join()
        except BaseException:
            self._kill()
            raise
        if failures:
            raise failures[0]

    def _kill(self) -> None:
        for worker in self.workers:
            with suppress(OSError):
                worker.kill()
