"""Runs the blocks of a stress test on somebody else's scheduler, and gives them back in order."""

from __future__ import annotations

import pickle
import secrets
import sys
import tempfile
import threading
import warnings
from collections import deque
from collections.abc import Generator, Iterable
from concurrent.futures import BrokenExecutor, CancelledError, Executor, ThreadPoolExecutor
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

from ._blocks import Block, Job, Task
from ._errors import InputError, StanchWarning

IN_FLIGHT = 64
KEPT_JOBS = 2

# On a worker: the latest jobs by their key, so that a network is built once for all its blocks.
_jobs: dict[str, Job] = {}
_building = threading.Lock()


def work(key: str, parcel: bytes | Path, task: Task) -> Block | None:
    """What a worker runs. None says that it cannot see the file, and needs the job itself."""
    with _building:
        if key not in _jobs:
            if isinstance(parcel, Path) and not parcel.is_file():
                return None
            for old in list(_jobs)[: 1 - KEPT_JOBS]:
                del _jobs[old]
            _jobs[key] = pickle.loads(parcel.read_bytes() if isinstance(parcel, Path) else parcel)
        job = _jobs[key]
    return job.run(task)


def is_dask(executor: object) -> bool:
    return "distributed" in sys.modules and isinstance(executor, sys.modules["distributed"].Client)


def require_executor(executor: object) -> None:
    if not (executor is None or isinstance(executor, Executor) or is_dask(executor)):
        raise InputError(
            f"executor must be a concurrent.futures.Executor or a Dask Client, not {type(executor).__name__}"
        )


class Courier:
    """Gets a job to each worker once: as shared memory, as Dask's scattered data, or as a temporary file."""

    def __init__(self, job: Job, executor: Any, cleanup: ExitStack) -> None:
        self.job, self.executor, self.key, self.window = job, executor, secrets.token_hex(16), IN_FLIGHT
        self.parcel: Any = None
        if isinstance(executor, ThreadPoolExecutor):
            return
        self.pickled = pickle.dumps(job, protocol=5)
        if is_dask(executor):
            executor.wait_for_workers(1)
            self.window = max(IN_FLIGHT, 3 * sum(executor.nthreads().values()))
        else:
            self.parcel = Path(cleanup.enter_context(tempfile.TemporaryDirectory(prefix="stanch-"))) / self.key
            self.parcel.write_bytes(self.pickled)

    def submit(self, task: Task) -> Any:
        if isinstance(self.executor, ThreadPoolExecutor):
            return self.executor.submit(self.job.run, task)
        if not is_dask(self.executor):
            return self.executor.submit(work, self.key, self.parcel, task)
        if self.parcel is None or self.parcel.status != "finished":
            self.parcel = self.executor.scatter(self.pickled, broadcast=True, hash=False)
        return self.executor.submit(work, self.key, self.parcel, task, pure=False)

    def collect(self, future: Any, task: Task) -> Block:
        for _ in range(3 * is_dask(self.executor)):
            # Dask redoes a dead worker's blocks by itself, unless the last copy of the job died with it.
            with suppress(CancelledError):
                future.result()
                break
            future = self.submit(task)
        block: Block = future.result() or self.executor.submit(work, self.key, self.pickled, task).result()
        return block


def run_blocks(job: Job, tasks: Iterable[Task], executor: Any) -> Generator[Block, None, None]:
    if executor is None:
        yield from map(job.run, tasks)
        return
    waiting, flying = deque(tasks), deque[tuple[Any, Task]]()
    with ExitStack() as cleanup:
        courier = Courier(job, executor, cleanup)
        cleanup.callback(lambda: [future.cancel() for future, _ in flying])
        try:
            while waiting or flying:
                while waiting and len(flying) < courier.window:
                    flying.append((courier.submit(waiting[0]), waiting.popleft()))
                yield courier.collect(*flying[0])
                flying.popleft()
        except BrokenExecutor as error:
            message = f"the executor broke down, so the rest of the stress test runs in this process ({error})"
            warnings.warn(message, StanchWarning, stacklevel=2)
            yield from map(job.run, [*(task for _, task in flying), *waiting])
