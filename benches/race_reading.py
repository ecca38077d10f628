"""The full-size workbook and CSV file, against python-calamine and pandas reading the bare cells."""

import statistics
import tempfile
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from python_calamine import CalamineWorkbook

import stanch
from harness import peak_megabytes, shared_module, timed

PEERS = {
    "xlsx": ("python-calamine", lambda path: CalamineWorkbook.from_path(path).get_sheet_by_index(0).to_python()),
    "csv": ("pandas", lambda path: pd.read_csv(path, skiprows=6, header=None)),
}
ROUNDS = {"xlsx": 5, "csv": 21}
LIST_ROWS = 100_000


def race(path, peer, read, rounds):
    """The two take turns, so that a slow spell of the machine falls on both."""
    shared_module("wiod_workbook").write(path)
    times = [[timed(lambda work=work: work(path), 1)[0] for work in (stanch.read_table, read)] for _ in range(rounds)]
    ours, theirs = map(statistics.median, zip(*times, strict=True))
    memory = peak_megabytes(
        f"import stanch, warnings; warnings.simplefilter('ignore'); stanch.read_table({str(path)!r})"
    )
    print(f"{path.name}: {ours:.2f} s, {ours / theirs:.2f} of {peer}'s {theirs:.2f} s; peak {memory:.0f} MB")


def refusal(path):
    amounts = pd.DataFrame(np.random.default_rng(1).integers(0, 10_000, (LIST_ROWS, 10)) / 100).add_prefix("Amount ")
    amounts.set_axis([f"Firm {number}" for number in range(LIST_ROWS)]).to_excel(path)

    def refuse():
        with pytest.raises(stanch.InputError):
            stanch.read_table(path)

    peer, read = PEERS["xlsx"]
    ours, theirs = timed(refuse, 3)[0], timed(lambda: read(path), 3)[0]
    print(f"A list of {LIST_ROWS:,} rows: refused in {ours:.2f} s, {ours / theirs:.2f} of {peer}'s {theirs:.2f} s")


def run():
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Totals do not add up")  # true of a few columns of the reconstruction
        for kind, (peer, read) in PEERS.items():
            race(Path(folder) / f"WIOT2014.{kind}", peer, read, ROUNDS[kind])
        refusal(Path(folder) / "list.xlsx")
