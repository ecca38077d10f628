"""Remakes the paper's Table 1 and its figures from a world input-output table.

    python examples/paper_table_1.py WIOT2014_Nov16_ROW.xlsb

The paper uses the 2014 table of WIOD; `stanch fetch wiod 2014` downloads it. Without a table this runs on a synthetic
one, whose figures differ.
"""

import argparse
from pathlib import Path

import numpy as np
from matplotlib import pyplot

import stanch

PAPER = {0.1: 0.23, 0.2: 0.29, 0.4: 0.36, 0.6: 0.40, 1.0: 0.42}  # by the share of worst scenarios
SHARES = np.linspace(0.001, 0.01, 10)  # the budgets, as shares of all assets; Table 1 is of the last

parser = argparse.ArgumentParser(description="Remakes the paper's Table 1 and its figures.")
parser.add_argument("table", nargs="?")
parser.add_argument("--scenarios", type=int, default=5000)
parser.add_argument("--out", type=Path, default=Path("paper"))
arguments = parser.parse_args()

table = stanch.read_table(arguments.table) if arguments.table else stanch.examples.synthetic_world()
net = stanch.Network.from_table(table)
result = stanch.stress_test(
    net,
    stanch.GaussianShocks(drift=-0.3, volatility=0.15, correlation=0.6),
    budgets=SHARES * net.total_assets,
    method="discount",
    scenarios=arguments.scenarios,
    seed=0,
    progress=True,
)

print(f"Reduction of the TVaR of defaults by a budget of 1% of assets: {net.name}")
print("   q   here   95% interval   the paper")
for q, published in PAPER.items():
    low, high = result.interval(q)
    print(f"{q:4.1f}  {result.reduction(q)[-1]:5.1%}  {low[-1]:5.1%} to {high[-1]:5.1%}  {published:9.0%}")

arguments.out.mkdir(parents=True, exist_ok=True)
plot = stanch.plot
for draw in (plot.network, plot.defaults, plot.averted, plot.tvar, plot.averted_and_value, plot.saved):
    draw(result).figure.savefig(arguments.out / f"{draw.__name__}.png", dpi=160)
    pyplot.close()
print(f"The figures are in {arguments.out}")
