"""Races stanch against its peers and baselines: `python benches/race.py [PART ...]`, with nothing else running.

Most parts need the reconstructed 2014 table and the NumPy reference in ../shared.
"""

import importlib
import sys

from threadpoolctl import threadpool_info

import harness

PARTS = (
    "stress",
    "policies",
    "growth",
    "plans",
    "rules",
    "fund",
    "banks",
    "intervals",
    "sampling",
    "peers",
    "extremes",
    "tails",
    "reading",
    "scale",
)

if __name__ == "__main__":
    for blas in threadpool_info():
        print(f"NumPy runs {blas['internal_api']}, {blas.get('architecture')} kernels, {blas['num_threads']} threads")
    for part in sys.argv[1:] or PARTS:
        print(f"\n== {part}")
        try:
            importlib.import_module(f"race_{part}").run()
        except harness.MissingData as reason:
            print(f"skipped: {reason}")
