"""Jobs that a worker can import."""

import os

from queueforms_toolkit import VerificationError


def square(n, progress):
    print("what a job prints must not disturb its answer")
    progress(str(n))
    return n * n, os.getpid()


def fails_away_from(home, progress):
    if os.getpid() != home:
        raise VerificationError("check 7")


def dies_away_from(home, progress):
    if os.getpid() != home:
        os._exit(7)
