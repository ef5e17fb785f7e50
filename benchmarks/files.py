"""The time and memory that files of service times take."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np

from timing import best, heading, queueforms, report

DRAW = np.random.default_rng(0)
# Runs the command with its address space limited, and prints the most that it took.
_MEASURED = """
import re, resource, sys
resource.setrlimit(resource.RLIMIT_AS, (4 * 10**9, 4 * 10**9))
from queueforms_cli.main import main
assert main(sys.argv[1:]) == 0
print(re.search(r"VmPeak:\\s*(\\d+)", open("/proc/self/status").read())[1])
"""


def address_space(*arguments: object) -> float:
    """The peak for a whole command, in GB. It needs Linux."""
    command = [sys.executable, "-c", _MEASURED, *map(str, arguments)]
    # Each BLAS thread reserves a buffer, so the figure would depend on the number of cores.
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "2"}
    run = subprocess.run(command, check=True, capture_output=True, env=environment)
    return int(run.stdout.split()[-1]) * 1024 / 1e9


def write_times(path: Path, millions: int) -> None:
    with path.open("w") as file:
        file.write("job,seconds\n")
        for _ in range(millions):
            times = DRAW.exponential(size=10**6).tolist()
            file.write("".join(f"job{k},{time}\n" for k, time in enumerate(times)))


def write_log(path: Path) -> None:
    starts = np.datetime64("2024-01-01", "ms") + np.arange(10**6) * 1250
    ends = starts + DRAW.integers(1, 2000, 10**6)
    rows = zip(starts.astype(str), ends.astype(str), strict=True)
    path.write_text("start,end\n" + "".join(f"{start}Z,{end}Z\n" for start, end in rows))


def files(folder: Path) -> None:
    heading("Files of service times")
    write_times(path := folder / "times.csv", 1)
    given = "--arrival-rate=0.8", "--service-times", path
    unlimited, limited = queueforms("mg1", *given), queueforms("mg1k", *given, "--capacity=20")
    seconds = best(unlimited, limited, repeats=3)
    report("`queueforms mg1` on a CSV file of 1e6 distinct times", seconds[0], "s", 3)
    report("`queueforms mg1k` on the same file", seconds[1], "s", 3)
    write_times(path, 10)
    report("`queueforms mg1` on 1e7 rows, over 1e6", best(unlimited, repeats=1)[0] / seconds[0])
    write_log(path)
    between = queueforms("mg1", *given, "--between", "start", "end")
    report("`queueforms mg1 --between` on 1e6 pairs of ISO stamps", *best(between, repeats=3), "s")
    if sys.platform == "linux":
        path.write_text("job,seconds\na,0.5\nb,1.25\n")
        report("Address space of `queueforms mg1` on 2 rows", address_space("mg1", *given), "GB")
        write_times(path, 20)
        report("The same on 2e7 distinct times", address_space("mg1", *given), "GB", 2)
