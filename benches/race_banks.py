"""Networks of debt: clearing against NumPy and SciPy, plans against the optimum, scale, and reconstruction."""

import sys

import numpy as np
import pandas
from scipy import sparse

import stanch
from harness import HERE, peak_megabytes, shared_folder, timed
from networks import lending_banks

sys.path.append(str(HERE.parent / "tests"))
from debt_oracle import MODELS, Banks

SHOCKS = {"mild": stanch.GaussianShocks(-0.03, 0.04, 0.3), "severe": stanch.GaussianShocks(-0.08, 0.06, 0.3)}
BLOCKS = (16, 64, 256)  # NumPy takes all scenarios at once, and then in the quickest of these blocks
STEP = 1e-12  # NumPy stops when no share moves by more. Its error is then about the engine's, and both are printed


def simulated_banks():
    """The 125 of NetworkRiskMeasures. Their file has no external assets, so equity is taken as 8% of those at most."""
    sheets = pandas.read_csv(shared_folder() / "data/debt/sim_data.csv", index_col="bank")
    loans = pandas.read_csv(shared_folder() / "data/debt/sim_data_exposures.csv")
    cells = sheets.index.get_indexer(loans.lender), sheets.index.get_indexer(loans.borrower)
    exposures = sparse.csr_array((loans.amount, cells), shape=(len(sheets),) * 2)
    external = sheets.buffer / 0.08 + sheets.liabilities
    return stanch.DebtNetwork(exposures, external, equity=sheets.buffer, labels=sheets.index)


def iterated(banks, returns, block, step):
    """Each bank's assets, as `[bank, scenario]`."""
    debts = (banks.book_values - banks.equity)[:, None]
    relative = sparse.csr_array(banks.exposures / debts.T)
    found = []
    for start in range(0, len(returns), block):
        own = np.ascontiguousarray((banks.prices * (1 + returns[start : start + block])).T)
        paid = np.broadcast_to(debts, own.shape)
        while True:
            assets = relative @ paid
            assets += own
            last, paid = paid, np.minimum(assets, debts)
            if (last - paid <= step * debts).all():
                break
        found.append(assets)
    return np.hstack(found)


def clearing(banks, scenarios):
    for name, shocks in SHOCKS.items():
        returns = shocks.sample(banks, scenarios, seed=1)
        ours, values = timed(lambda r=returns: stanch.expected_market_values(banks, r), 21)
        plain, *in_blocks = (
            timed(lambda r=returns, b=block: iterated(banks, r, b, STEP), 5)[0] for block in (scenarios, *BLOCKS)
        )
        truth = iterated(banks, returns[:64], 64, 1e-16)
        engine = np.transpose([banks.cascade(shock).book_values for shock in returns[:64]])
        errors = [np.abs(found / truth - 1).max() for found in (engine, iterated(banks, returns[:64], 64, STEP))]
        print(
            f"{len(banks)} banks × {scenarios:,}, {name} ({values.failure_probability.mean():.0%} fail): "
            f"{1e6 * ours / scenarios:.1f} µs a scenario against {1e6 * plain / scenarios:.1f}, {plain / ours:.1f}x; "
            f"in blocks {1e6 * min(in_blocks) / scenarios:.1f}, {min(in_blocks) / ours:.1f}x; "
            f"errors {errors[0]:.0e} and {errors[1]:.0e}"
        )


def stress_tests(banks):
    for model in (stanch.EisenbergNoe(), stanch.EisenbergNoe(0.8, 0.8), stanch.Furfine(0.4)):
        net = banks.with_model(model)
        call = {"shocks": SHOCKS["severe"], "budgets": 0.01 * net.total_assets, "seed": 1}
        seconds, result = timed(lambda net=net, call=call: stanch.stress_test(net, **call), 3)
        shares = [result.reduction(1, policy=policy)[0] for policy in ("plan", "discount", "bound")]
        print(f"{model}: 5000 scenarios in {seconds:.1f} s; auto, DiscountFrac and bound {np.round(shares, 3)}")


def plans():
    """Other networks than those that the search's constants were chosen on."""
    rng = np.random.default_rng(1000)
    for size, density, count in ((8, 0.5, 150), (40, 0.1, 15)):
        for has_rules in (False, True):
            shares = []
            for trial in range(count):
                case = Banks.random(rng, size, MODELS[trial % 5], density=density, interbank=rng.choice([0.7, 5]))
                banks = case.network()
                budget = rng.uniform(0.15, 0.9) * banks.least_budget(case.returns, effort=1).cost
                rules = [{"eligible": rng.random(size) < 0.6}, {"max_firms": 2}, {"max_payment": 2 * budget / size}]
                call = {"weights": ["count", "value"][trial % 2], **(rules[trial % 3] if has_rules else {})}
                exact = banks.rescue(case.returns, budget, method="exact", time_limit=20, **call)
                if exact.value and exact.gap == 0:
                    shares.append(banks.rescue(case.returns, budget, **call).value / exact.value)
            rules = "under rules" if has_rules else "without rules"
            print(f"{len(shares)} cases of {size} banks {rules}: {np.mean(shares):.2%}, least {min(shares):.0%}")


def large():
    banks = lending_banks(10**5)
    returns = SHOCKS["severe"].sample(banks, 1, seed=1)[0]
    seconds, hit = timed(lambda: banks.cascade(returns), 3)
    print(f"100,000 banks, {hit.failed.sum():,} fail: cascade in {seconds:.2f} s", file=sys.stderr)


def reconstructions():
    sheets = pandas.read_csv(shared_folder() / "data/debt/ai4risk_banks_2023Q4.csv")
    totals = sheets.Interbank_assets.to_numpy(), sheets.Interbank_liabilities.to_numpy()
    for method, density in (("max-entropy", None), ("min-density", None), ("sampled", 0.001), ("sampled", 0.02)):
        call = {"method": method, "density": density, "balance": "rescale", "seed": 1}
        seconds, exposures = timed(lambda call=call: stanch.reconstruct(*totals, **call), 3)
        print(f"{len(sheets)} banks, {method}: {(exposures > 0).sum():,} loans in {seconds:.2f} s")


def run():
    clearing(lending_banks(2000), 2000)
    print(f"  peak memory: {peak_megabytes('import race_banks; race_banks.large()'):,.0f} MB")
    plans()
    clearing(simulated_banks(), 10_000)
    stress_tests(simulated_banks())
    reconstructions()
