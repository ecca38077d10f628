"""The full-size workbook and CSV file, against python-calamine and pandas reading the bare cells."""

import tempfile
from pathlib import Path

import pandas as pd
from python_calamine import CalamineWorkbook

import stanch
from harness import peak_megabytes, shared_module, timed

PEERS = {
    "xlsx": ("python-calamine", lambda path: CalamineWorkbook.from_path(path).get_sheet_by_index(0).to_python()),
    "csv": ("pandas", lambda path: pd.read_csv(path, skiprows=6, header=None)),
}


def race(path, peer, read):
    shared_module("wiod_workbook").write(path)
    ours, theirs = (timed(lambda work=work: work(path), 3)[0] for work in (stanch.read_table, read))
    memory = peak_megabytes(f"import stanch; stanch.read_table({str(path)!r})")
    print(f"{path.name}: {ours:.2f} s, {ours / theirs:.2f} of {peer}'s {theirs:.2f} s; peak {memory:.0f} MB")


def run():
    with tempfile.TemporaryDirectory() as folder:
        for kind, (peer, read) in PEERS.items():
            race(Path(folder) / f"WIOT2014.{kind}", peer, read)
