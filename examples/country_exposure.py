"""Follows one country's exposure to a slump abroad, from a world input-output table to a memo.

    python examples/country_exposure.py WIOT2014_Nov16_ROW.xlsb --home DEU --abroad CHN

Without a table this runs on a synthetic one, whose regions are R01, R02 and so on.
"""

import argparse
from pathlib import Path

import stanch

parser = argparse.ArgumentParser(description="Follows one country's exposure from a table to a memo.")
parser.add_argument("table", nargs="?")
parser.add_argument("--home", default="R01")
parser.add_argument("--abroad", default="R02")
parser.add_argument("--scenarios", type=int, default=2000)
parser.add_argument("--out", type=Path, default=Path("memo"))
arguments = parser.parse_args()
home, abroad = f"{arguments.home}:*", f"{arguments.abroad}:*"

table = stanch.read_table(arguments.table) if arguments.table else stanch.examples.synthetic_world()
net = stanch.Network.from_table(table)
at_home = net.find(home).mask

# Where: a recession everywhere, and a slump abroad.
slump = {"*": -0.3, abroad: -0.6}
hit = net.cascade(slump)
print(hit.by({"Home": home, "Abroad": abroad, "World": "*"}), end="\n\n")

# Why: the firm at home that loses the largest share of its value.
lost = (net.market_values - hit.market_values) / net.market_values.clip(min=1e-9)
why = net.explain(slump, int((lost * at_home).argmax()))
print(why, end="\n\n")

# What help does, over many such slumps, if only firms at home may be paid.
budget = 0.02 * net.prices[at_home].sum()


def stress_test(**rules):
    shocks = stanch.GaussianShocks(drift=slump, volatility=0.1)
    common = {"scenarios": arguments.scenarios, "seed": 1, "weights": "balanced", "focus": home, "eligible": home}
    return stanch.stress_test(net, shocks, budgets=[budget / 4, budget / 2, budget], progress=True, **common, **rules)


# Under which rules, and how sure: does a cap on each payment matter?
result = stress_test()
compared = stanch.compare({"no cap": result, "a tenth each": stress_test(max_payment=budget / 10)})
print(compared)

title = f"What a slump in {arguments.abroad} would do to {arguments.home}"
print("The memo is", stanch.write_report(result, arguments.out, title=title))
stanch.write_report(compared, arguments.out / "cap")
stanch.write_report(why, arguments.out / "why")
