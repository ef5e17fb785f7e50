"""An earlier release, unpacked from the repository's history, as a rival."""

import os
import subprocess
import sys
import tarfile
from pathlib import Path

from timing import Task

RELEASE = "beceb8f"
ROOT = Path(__file__).parents[1]


def released(folder: Path) -> Task:
    """A task that regenerates the release's formulas with the release's code."""
    folder.mkdir()
    archive = folder / "release.tar"
    subprocess.run(["git", "archive", "--output", archive, RELEASE], cwd=ROOT, check=True)
    with tarfile.open(archive) as files:
        files.extractall(folder, filter="data")
    (folder / "derivations").rename(folder / "src/queueforms_derivations")
    path = os.pathsep.join(str(folder / part) for part in ("src", "generated"))
    command = [sys.executable, "-m", "queueforms_cli", "regenerate", "--out", "out"]
    environment = os.environ | {"PYTHONPATH": path}
    return lambda: subprocess.run(
        command, cwd=folder, env=environment, check=True, capture_output=True
    )
