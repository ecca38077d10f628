"""This build and that of the first release, each run in processes of its own."""

import functools
import io
import os
import subprocess
import sys
import tarfile
import tempfile
from statistics import median

from harness import HERE, MissingData

RELEASE = "695ca04"
FOLDER = HERE.parent / "target" / f"stanch-{RELEASE}"
FEWEST_ROUNDS, MOST_ROUNDS = 3, 9
ENOUGH_SECONDS = 60  # of the release: longer runs average the machine's noise by themselves


@functools.cache
def release():
    """The environment in which `import stanch` finds the release. The first build takes a few minutes."""
    if not (FOLDER / "stanch").is_dir():
        archive = subprocess.run(["git", "archive", RELEASE], cwd=HERE.parent, capture_output=True, check=False)
        if archive.returncode != 0:
            raise MissingData(f"it needs a clone with commit {RELEASE}")
        with tempfile.TemporaryDirectory() as source, tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            files.extractall(source, filter="data")
            install = ["pip", "install", "--quiet", "--no-deps", "--target", FOLDER, source]
            subprocess.run([sys.executable, "-m", *install], check=True)
    return os.environ | {"PYTHONPATH": str(FOLDER)}


def in_turns(measure):
    """Calls `measure(environment)` for the release and for this build in turn, which shares the noise between them.

    It returns something with `seconds`. The result is the median trial of each build, and the median of their ratios.
    """
    then, now = [], []
    while len(then) < FEWEST_ROUNDS or (len(then) < MOST_ROUNDS and sum(t.seconds for t in then) < ENOUGH_SECONDS):
        then.append(measure(release()))
        now.append(measure(None))
    speedup = median(old.seconds / new.seconds for old, new in zip(then, now, strict=True))
    return middle(then), middle(now), speedup


def middle(trials):
    return sorted(trials, key=lambda trial: trial.seconds)[len(trials) // 2]
