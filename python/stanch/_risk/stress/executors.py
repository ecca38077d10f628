"""Runs the blocks of a stress test on somebody else's scheduler, and gives them back in order."""

from __future__ import annotations

import io
import pickle
import secrets
import sys
import tempfile
import threading
from collections import deque
from collections.abc import Generator, Iterable
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future, ThreadPoolExecutor
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from ..._base.errors import InputError, warn
from ..._base.progress import on_threads, thread_count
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
PATIENCE = 30  # seconds without a worker, after which the user is told why nothing happens
KEPT_JOBS = 2  # on a worker, so that two runs can share it


class Received(NamedTuple):
    job: Job
    file: Path | None  # that it was read from, and that goes when the run ends

    def is_abandoned(self) -> bool:
        return self.file is not None and not self.file.exists()


# On a worker: the latest jobs by their key, so that a network is built once for all its blocks.
_jobs: dict[str, Received] = {}
_building = threading.Lock()


def work(key: str, parcel: bytes | Path, task: Task) -> Block | None:
    """What a worker runs. None says that it cannot see the file, and needs the job itself."""
    with _building:
        if key not in _jobs:
            if isinstance(parcel, Path) and not parcel.is_file():
                return None
            while len(_jobs) >= KEPT_JOBS:
                del _jobs[next(iter(_jobs))]
            _jobs[key] = _received(parcel)
        received = _jobs[key]
    return received.job.run(task, received.is_abandoned)


def _packed(job: Job) -> bytes:
    """The threads come first, since unpickling the job builds its network."""
    return pickle.dumps(job.threads) + pickle.dumps(job, protocol=5)


def _received(parcel: bytes | Path) -> Received:
    with io.BytesIO(parcel) if isinstance(parcel, bytes) else parcel.open("rb") as stream:
        threads = pickle.load(stream)
        with on_threads(threads):
            return Received(pickle.load(stream), None if isinstance(parcel, bytes) else parcel)


def block_threads(threads: int | None, executor: Scheduler | None) -> int | None:
    """An executor runs blocks side by side, so there each gets one by default."""
    if threads is None:
        return None if executor is None else 1
    return thread_count(threads)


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

    def __init__(self, job: Job, executor: Executor, cleanup: ExitStack) -> None:
        self.job = job
        self.executor = executor
        self.ended = threading.Event()
        cleanup.callback(self.ended.set)

    def submit(self, task: Task) -> Flight:
        return Flight(task, self.executor.submit(self.job.run, task, self.ended.is_set))

    def collect(self, flight: Flight) -> Block | None:
        return flight.future.result()


class FileCourier:
    """Other processes read the job from a temporary file. A worker that cannot see it is sent the job, and keeps it."""

    window = IN_FLIGHT

    def __init__(self, job: Job, executor: Executor, folder: Path) -> None:
        self.executor = executor
        self.key = secrets.token_hex(16)
        self.pickled = _packed(job)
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
        self.pickled = _packed(job)
        self.parcel = None

    @property
    def window(self) -> int:
        """It grows with the cluster."""
        return max(IN_FLIGHT, IN_FLIGHT_A_THREAD * sum(self.client.nthreads().values()))

    def _scatter(self) -> None:
        """That needs a worker, and an adaptive cluster starts none until it has work."""
        call = self.client.submit(int, pure=False)
        try:
            call.result(timeout=PATIENCE)
        except TimeoutError:
            warn(f"no Dask worker has been free for {PATIENCE} seconds; the stress test waits for one")
            call.result()
        self.parcel = self.client.scatter(self.pickled, broadcast=True, hash=False)

    def submit(self, task: Task) -> Flight:
        if self.parcel is None or self.parcel.status != "finished":
            self._scatter()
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
        return ThreadCourier(job, executor, cleanup)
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
                for _ in range(min(len(waiting), courier.window - len(flying))):
                    flying.append(courier.submit(waiting[0]))
                    waiting.popleft()
                block = courier.collect(flying[0])
                assert block is not None, "only a worker that was not sent the job gives none"
                yield block
                flying.popleft()
        except BrokenExecutor as error:
            warn(f"the executor broke down, so the rest of the stress test runs in this process ({error})")
            unfinished = [flight.task for flight in flying]
            yield from map(job.run, [*unfinished, *waiting])


def _cancel(flights: Iterable[Flight]) -> None:
    for flight in flights:
        flight.future.cancel()
