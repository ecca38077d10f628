"""Wherever a stress test runs, and whichever worker dies, it gives the same bits. Clusters are on 127.0.0.1."""

import json
import multiprocessing
import os
import signal
import sys
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import pytest

import stanch
from comparisons import same_bits

SHOCKS = stanch.GaussianShocks()
OPTIONS = {"budgets": [1e5], "scenarios": 3000, "seed": 5}
SPAWN = multiprocessing.get_context("spawn")


@pytest.fixture(scope="module")
def expected(world):
    return stanch.stress_test(world, SHOCKS, threads=1, **OPTIONS)


def after_one_block(action):
    return lambda done, _: done == 256 and action()


def test_pools(world, expected):
    for pool in (ThreadPoolExecutor(2), ProcessPoolExecutor(2, SPAWN)):
        with pool:
            assert same_bits(expected, stanch.stress_test(world, SHOCKS, executor=pool, **OPTIONS))


def test_a_worker_on_another_machine_gets_the_network_once(world):
    class Remote(Executor):
        parcels = 0

        def submit(self, work, key, parcel, task):
            self.parcels += isinstance(parcel, bytes)
            future = Future()
            future.result = lambda: work(key, parcel if isinstance(parcel, bytes) else Path("elsewhere"), task)
            return future

    returns, remote = SHOCKS.sample(world, 700, seed=1), Remote()
    assert same_bits(*(stanch.stress_test(world, returns, budgets=[1e5], executor=pool) for pool in (None, remote)))
    assert remote.parcels == 1


def test_a_killed_process(world, expected):
    kill = after_one_block(lambda: next(iter(pool._processes.values())).kill())
    with ProcessPoolExecutor(2, SPAWN) as pool, pytest.warns(stanch.StanchWarning, match="broke down"):
        result = stanch.stress_test(world, SHOCKS, executor=pool, progress=kill, **OPTIONS)
    assert same_bits(expected, result)


def test_dask_also_with_a_killed_worker(world, expected, run):
    from distributed import Client, LocalCluster

    with (
        LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as cluster,
        Client(cluster) as client,
    ):
        assert same_bits(expected, stanch.stress_test(world, SHOCKS, executor=client, **OPTIONS))
        command = ["stress", "example:group", "--seed", 1, "--json"]
        assert json.loads(run(*command, "--scheduler", cluster.scheduler_address).out) == json.loads(run(*command).out)
        victim = next(iter(client.run(os.getpid).values()))
        kill = after_one_block(lambda: os.kill(victim, signal.SIGKILL))
        assert same_bits(expected, stanch.stress_test(world, SHOCKS, executor=client, progress=kill, **OPTIONS))
        assert victim not in client.run(os.getpid).values()


@pytest.mark.parametrize("pool", [lambda: ThreadPoolExecutor(1), lambda: ProcessPoolExecutor(1, SPAWN)])
def test_ctrl_c_stops_the_blocks_that_are_running(world, ctrl_c, pool):
    with pool() as executor:  # whose end waits for them, and they would take hours
        executor.submit(stanch.examples.europe_2011).result()
        ctrl_c(1)
        with pytest.raises(KeyboardInterrupt):
            stanch.stress_test(world, SHOCKS, budgets=[1e5], effort=1e5, weights="value", executor=executor)


@pytest.mark.skipif(sys.platform != "linux", reason="counts threads in /proc")
def test_a_worker_keeps_to_its_one_thread(world):
    with ProcessPoolExecutor(1, SPAWN) as pool:
        tasks = Path(f"/proc/{pool.submit(os.getpid).result()}/task")
        pool.submit(stanch.GaussianShocks).result()  # imports stanch
        before = len(list(tasks.iterdir()))
        stanch.stress_test(world, SHOCKS, budgets=[0], scenarios=9, executor=pool)
        assert len(list(tasks.iterdir())) == before + 1


def test_an_adaptive_cluster_is_given_work_to_start_on(world, expected):
    from distributed import Client, LocalCluster

    with (
        LocalCluster(n_workers=0, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as cluster,
        Client(cluster) as client,
    ):
        cluster.adapt(minimum=0, maximum=1, interval="200ms")
        assert same_bits(expected, stanch.stress_test(world, SHOCKS, executor=client, **OPTIONS))
