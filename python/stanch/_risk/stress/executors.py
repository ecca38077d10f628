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
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future, ThreadPoolExecutor
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from ..._base.errors import InputError, StanchWarning
from .blocks import Block, Job, Task

if TYPE_CHECKING:
    from distributed import Client
else:
    Client = object  # Dask loads on use

Scheduler: TypeAlias = Executor | Client
"""A `concurrent.futures.Executor`, or a Dask `Client`."""

IN_FLIGHT = 64  # blocks: enough to keep one machine's workers busy, while their results wait in memory
IN_FLIGHT_A_THREAD = 3  # the same for a larger cluster
RESUBMISSIONS = 3  # of a block that Dask cancelled
KEPT_JOBS = 2  # on a worker, so that two runs can share it

# On a worker: the latest jobs by their key, so that a network is built once for all its blocks.
_jobs: dict[str, Job] = {}
_building = threading.Lock()


def work(key: str, parcel: bytes | Path, task: Task) -> Block | None:
    """What a worker runs. None says that it cannot see the file, and needs the job itself."""
    with _building:
        if key not in _jobs:
            if isinstance(parcel, Path) and not parcel.is_file():
                return None
            while len(_jobs) >= KEPT_JOBS:
                del _jobs[next(iter(_jobs))]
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


class Flight(NamedTuple):
    task: Task
    future: Future[Block | None]


class ThreadCourier:
    """Threads share the job's memory."""

    window = IN_FLIGHT

    def __init__(self, job: Job, executor: Executor) -> None:
        self.job = job
        self.executor = executor

    def submit(self, task: Task) -> Flight:
        return Flight(task, self.executor.submit(self.job.run, task))

    def collect(self, flight: Flight) -> Block | None:
        return flight.future.result()


class FileCourier:
    """Other processes read the job from a temporary file. A worker that cannot see it is sent the job, and keeps it."""

    window = IN_FLIGHT

    def __init__(self, job: Job, executor: Executor, folder: Path) -> None:
        self.executor = executor
        self.key = secrets.token_hex(16)
        self.pickled = pickle.dumps(job, protocol=5)
        self.file = folder / self.key
        self.file.write_bytes(self.pickled)

    def submit(self, task: Task) -> Flight:
        return Flight(task, self.executor.submit(work, self.key, self.file, task))

    def collect(self, flight: Flight) -> Block | None:
        return flight.future.result() or self.executor.submit(work, self.key, self.pickled, flight.task).result()


class DaskCourier:
    """Dask scatters the job to its workers."""

    def __init__(self, job: Job, client: Client) -> None:
        self.client = client
        self.key = secrets.token_hex(16)
        self.pickled = pickle.dumps(job, protocol=5)
        client.wait_for_workers(1)
        self.window = max(IN_FLIGHT, IN_FLIGHT_A_THREAD * sum(client.nthreads().values()))
        self.parcel = None

    def submit(self, task: Task) -> Flight:
        if self.parcel is None or self.parcel.status != "finished":
            self.parcel = self.client.scatter(self.pickled, broadcast=True, hash=False)
        return Flight(task, self.client.submit(work, self.key, self.parcel, task, pure=False))

    def collect(self, flight: Flight) -> Block | None:
        # Dask redoes a dead worker's blocks by itself, unless the last copy of the job died with it.
        for _ in range(RESUBMISSIONS):
            with suppress(CancelledError):
                return flight.future.result()
            flight = self.submit(flight.task)
        return flight.future.result()


def _courier(job: Job, executor: Scheduler, cleanup: ExitStack) -> ThreadCourier | FileCourier | DaskCourier:
    """What gets the job to each worker once."""
    if isinstance(executor, ThreadPoolExecutor):
        return ThreadCourier(job, executor)
    if is_dask(executor):
        return DaskCourier(job, executor)
    folder = cleanup.enter_context(tempfile.TemporaryDirectory(prefix="stanch-"))
    return FileCourier(job, executor, Path(folder))


def run_blocks(job: Job, tasks: Iterable[Task], executor: Scheduler | None) -> Generator[Block, None, None]:
    if executor is None:
        yield from map(job.run, tasks)
        return
    waiting = deque(tasks)
    flying = deque[Flight]()
    with ExitStack() as cleanup:
        courier = _courier(job, executor, cleanup)
        cleanup.callback(_cancel, flying)
        try:
            while waiting or flying:
                while waiting and len(flying) < courier.window:
                    flying.append(courier.submit(waiting[0]))
                    waiting.popleft()
                block = courier.collect(flying[0])
                assert block is not None, "only a worker that was not sent the job gives none"
                yield block
                flying.popleft()
        except BrokenExecutor as error:
            message = f"the executor broke down, so the rest of the stress test runs in this process ({error})"
            warnings.warn(message, StanchWarning, stacklevel=2)
            unfinished = [flight.task for flight in flying]
            yield from map(job.run, [*unfinished, *waiting])


def _cancel(flights: Iterable[Flight]) -> None:
    for flight in flights:
        flight.future.cancel()
