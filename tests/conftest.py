import importlib.util
import signal
import sys
import threading
from pathlib import Path

import pytest

import stanch
from stanch._cli import main

SHARED = Path(__file__).resolve().parents[2] / "shared"


@pytest.fixture(scope="session")
def shared():
    if not (SHARED / "data").is_dir():
        pytest.skip("needs the real data in ../shared, which is not part of the project")
    return SHARED / "data"


@pytest.fixture(scope="session")
def reference(shared):
    """The NumPy statement of the model that comes with the data."""
    spec = importlib.util.spec_from_file_location("reference", SHARED / "reference.py")
    sys.modules["reference"] = module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


@pytest.fixture(scope="session")
def wiod(reference):
    """The network of the reconstructed 2014 table."""
    t = reference.wiod_2014()
    return stanch.Network.from_table(
        stanch.Table(t.flows, t.value_added, t.output, regions=t.regions, sectors=t.sectors)
    )


@pytest.fixture(scope="session")
def world():
    """A synthetic network, large enough to be cut into several pieces."""
    return stanch.Network.from_table(stanch.examples.synthetic_world(regions=12, sectors=31))


@pytest.fixture
def run(capsys):
    """Runs the command, checks its exit status, and gives its standard output and error."""

    def run(*arguments, status=0):
        code = main([str(argument) for argument in arguments])
        printed = capsys.readouterr()
        assert code == status, printed.err
        return printed

    return run


@pytest.fixture
def ctrl_c():
    """Presses it after so many seconds. A background job ignores the signal, so this sets Python's usual handler."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    timers = []

    def press(seconds):
        timers.append(threading.Timer(seconds, signal.pthread_kill, [threading.get_ident(), signal.SIGINT]))
        timers[-1].start()

    yield press
    for timer in timers:
        timer.cancel()
    signal.signal(signal.SIGINT, before)
