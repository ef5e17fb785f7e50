"""Work that is shared among processes."""

import os
from functools import partial

import pytest

from queueforms_toolkit import VerificationError
from queueforms_toolkit.pipeline import generate
from queueforms_toolkit.pipeline.crew import Crew
from queueforms_toolkit.pipeline.worker import StoppedError
from work import dies_away_from, fails_away_from, square


def test_every_job_is_done_once_and_every_member_works():
    lines = []
    with Crew.of(3, lines.append) as crew:
        results = crew.share([partial(square, n) for n in range(50)])
        members = crew.each([partial(square, 0)] * 3)
    assert [value for value, _ in results] == [n * n for n in range(50)]
    assert sorted(map(int, lines)) == [0, 0, 0, *range(50)]
    assert len({process for _, process in members}) == 3


@pytest.mark.parametrize(
    ("job", "error"), [(fails_away_from, VerificationError), (dies_away_from, StoppedError)]
)
def test_a_failure_in_a_worker_reaches_the_caller(job, error):
    with pytest.raises(error, match="7"), Crew.of(2, print) as crew:
        crew.each([partial(job, os.getpid())] * 2)


def test_the_bytes_do_not_depend_on_the_cores():
    only = ["renewal.*", "map.*"]
    assert generate(only, cores=2) == generate(only, cores=1)
