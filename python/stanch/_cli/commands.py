"""The commands. Their docstrings are their help."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Annotated, Any

from cyclopts import App, Parameter
from rich.console import Console

from .. import __version__
from .._checks import count
from .._display import ROWS, Summary
from .._errors import InputError
from .._paths import as_path
from .._problem import EFFORT, check_method
from .._readers.saved import load
from .._report import SAVED
from .._stress import stress_test
from .._stress_result import StressResult
from .._table import Table
from .._tail import tail_probability
from .._worst import WorstCurve, WorstShock, smallest_shock, worst_shock
from .arguments import Data, Distribution, Signed, amount, cluster, fetched
from .output import check_folder, publish, repeated, show, show_json

app = App(
    name="stanch",
    version=__version__,
    default_parameter=Parameter(negative=()),
    help="Who fails when a shock hits firms that hold each other, where a bailout does most good, and which "
    "shocks are worst.",
)
CURVE = (0.25, 0.5, 2.0)  # a report of one budget also tries these multiples of it, to draw a curve
DATA, SHOCKS = Data(), Distribution()
Source = Annotated[
    str | None,
    Parameter(help="A file, `wiod:2014`, or `example:europe`, `example:group`. By default a synthetic world table."),
]
Shock = Annotated[
    tuple[str, ...],
    Signed,
    Parameter(help="A return such as `-30%`, `'CHN:*=-40%'`, or a file of labels and returns. Later ones win."),
]
Method = Annotated[str, Parameter(help="auto, exact, discount, greedy-int, greedy-frac, largest-first or first-wave.")]
Mode = Annotated[str, Parameter(help="`reverse` undoes failures in turn; `prevent` lets rescues hold each other up.")]
Weights = Annotated[str, Parameter(help="What counts: count, value, failure_cost, or a file of labels and weights.")]
Seed = Annotated[int | None, Parameter(help="Repeats a run exactly. By default one is drawn and shown.")]
Threads = Annotated[int | None, Parameter(help="By default one a core. Results do not depend on it.")]
Rows = Annotated[int, Parameter(help="How many firms to list.")]
Out = Annotated[str | None, Parameter(help="A folder for report.html, its figures and CSV files.")]
Json = Annotated[bool, Parameter(help="Print the whole result as JSON.")]


@app.command
def stress(
    table: Source = None,
    /,
    *,
    budget: Annotated[tuple[str, ...], Signed] = ("1%",),
    scenarios: int = 5000,
    seed: Seed = None,
    method: Method = "auto",
    mode: Mode = "reverse",
    weights: Weights = "count",
    effort: float = 1.0,
    threads: Threads = None,
    scheduler: str | None = None,
    checkpoint: str | None = None,
    out: Out = None,
    json: Json = False,
    shocks: Distribution = SHOCKS,
    data: Data = DATA,
) -> None:
    """Draw shocks, plan a bailout for each, and show how much tail risk that removes.

    Args:
        budget: Money, or a percentage of all assets. Repeat it for several.
        scenarios: How many shocks to draw.
        effort: The length of the search in each scenario. `rescue` uses 1000.
        scheduler: The address of a Dask scheduler to run on, such as `tcp://127.0.0.1:8786`.
        checkpoint: A folder that keeps finished work, so that the same command resumes.
    """
    check_method(method, mode)
    check_folder(out)
    distribution, net = shocks.shocks(), data.network(table)
    budgets = [amount("--budget", text, net.total_assets) for text in budget]
    options: dict[str, Any] = {"method": method, "mode": mode, "weights": data.weights(weights), "effort": effort}
    options |= {"scenarios": scenarios, "seed": seed, "threads": threads, "checkpoint": checkpoint, "progress": True}
    if out is not None and len(budgets) == 1 and 0 < budgets[0] < math.inf:
        budgets += [share * budgets[0] for share in CURVE]
    with cluster(scheduler) as client:
        result = stress_test(net, distribution, budgets=budgets, executor=client, **options)
    result = replace(result, _command=repeated(result.seed, seed), _headlines=tuple(range(len(budget))))
    show(result, json)
    publish(result, out)


@app.command
def cascade(
    table: Source = None,
    /,
    *,
    shock: Shock = (),
    equilibrium: str = "best",
    rows: Rows = ROWS,
    json: Json = False,
    data: Data = DATA,
) -> None:
    """Show who fails after one shock.

    Args:
        equilibrium: `best` has only forced failures; `worst` has every self-fulfilling one too.
    """
    net = data.network(table)
    show(net.cascade(data.returns(net, shock), equilibrium=equilibrium), json, count("--rows", rows, 0))


@app.command
def rescue(
    table: Source = None,
    /,
    *,
    shock: Shock = (),
    budget: Annotated[str | None, Signed] = None,
    save: str | None = None,
    method: Method = "auto",
    mode: Mode = "reverse",
    weights: Weights = "count",
    uncertainty: str | None = None,
    samples: int = 10_000,
    seed: Seed = None,
    max_firms: int | None = None,
    step: str | None = None,
    as_printed: bool = False,
    effort: float = EFFORT,
    time_limit: float | None = None,
    threads: Threads = None,
    rows: Rows = ROWS,
    out: Out = None,
    json: Json = False,
    data: Data = DATA,
) -> None:
    """Plan a bailout after one shock, and show how far from the best it can be.

    Args:
        budget: Money, or a percentage of all assets. By default 1%.
        save: Instead of a budget: find the least money that saves this share, such as `100%`.
        uncertainty: Each shortfall may be off by up to this share either way, such as `25%`.
        samples: How many samples of uncertain shortfalls to draw.
        max_firms: The most firms to pay. Without --budget, the only limit.
        step: Makes `greedy-frac` pay in steps of this much money, or percentage of the budget.
        as_printed: Run the method as the paper's appendix prints it, blind to cost.
        effort: The length of the search.
        time_limit: Seconds after which `exact` gives its best plan so far.
    """
    check_method(method, mode)
    check_folder(out)
    if save is not None and (budget or uncertainty or step or as_printed or max_firms is not None):
        raise InputError("--save goes with none of --budget, --uncertainty, --max-firms, --step and --as-printed")
    net = data.network(table)
    returns = data.returns(net, shock)
    options: dict[str, Any] = {"method": method, "mode": mode, "weights": data.weights(weights), "effort": effort}
    options |= {"time_limit": time_limit, "threads": threads, "progress": True}
    if save is not None:
        plan = net.least_budget(returns, amount("--save", save, 1.0), **options)
    else:
        money = amount("--budget", budget or ("1%" if max_firms is None else "inf"), net.total_assets)
        options |= {"samples": samples, "seed": seed, "max_firms": max_firms, "per_cost": not as_printed}
        options["uncertainty"] = None if uncertainty is None else amount("--uncertainty", uncertainty, 1.0)
        plan = net.rescue(returns, money, step=None if step is None else amount("--step", step, money), **options)
    show(plan, json, count("--rows", rows, 0))
    publish(plan, out, repeated(plan.seed, seed))


@app.command
def worst(
    table: Source = None,
    /,
    *,
    budget: Annotated[tuple[str, ...], Signed] = (),
    fail: str | None = None,
    weights: Weights = "count",
    whole_assets: bool = False,
    uncertainty: str | None = None,
    samples: int = 10_000,
    seed: Seed = None,
    effort: float = EFFORT,
    threads: Threads = None,
    rows: Rows = ROWS,
    out: Out = None,
    json: Json = False,
    data: Data = DATA,
) -> None:
    """Find the shock of a given size that fails the most.

    Args:
        budget: The total loss: money, or a percentage of all assets. By default 1%. Repeat it for a curve.
        fail: Instead of a budget: find the smallest shock that fails this share, such as `50%`.
        whole_assets: Each asset is either spared or lost whole.
        uncertainty: Each firm's distance to its threshold may be off by up to this share either way.
        samples: How many samples of uncertain thresholds to draw.
        effort: The length of the search.
    """
    check_folder(out)
    if fail is not None and (budget or uncertainty):
        raise InputError("--fail goes with neither --budget nor --uncertainty")
    net = data.network(table)
    options: dict[str, Any] = {"weights": data.weights(weights), "whole_assets": whole_assets, "effort": effort}
    options |= {"threads": threads, "progress": True}
    result: WorstShock | WorstCurve
    if fail is not None:
        result = smallest_shock(net, amount("--fail", fail, 1.0), **options)
    else:
        budgets = [amount("--budget", text, net.total_assets) for text in budget or ["1%"]]
        options["uncertainty"] = None if uncertainty is None else amount("--uncertainty", uncertainty, 1.0)
        curve = worst_shock(net, budgets, samples=samples, seed=seed, **options)
        result = curve if len(curve) > 1 else curve[0]
    show(result, json, count("--rows", rows, 0))
    publish(result, out, repeated((result[0] if isinstance(result, WorstCurve) else result).seed, seed))


@app.command
def tail(
    table: Source = None,
    /,
    *,
    at_least: str,
    samples: int = 10_000,
    seed: Seed = None,
    weights: Weights = "count",
    threads: Threads = None,
    json: Json = False,
    shocks: Distribution = SHOCKS,
    data: Data = DATA,
) -> None:
    """Estimate the chance that at least so many firms fail, however small it is.

    Args:
        at_least: A number of firms (or with --weights, a weight), or a percentage of all.
        samples: How many shocks to draw for the estimate.
    """
    distribution, net = shocks.shocks(), data.network(table)
    worth = data.weights(weights)
    level = amount("--at-least", at_least, net._worth(worth).each.sum())
    options: dict[str, Any] = {"samples": samples, "seed": seed, "weights": worth, "threads": threads, "progress": True}
    show(tail_probability(net, distribution, at_least=level, **options), json)


@app.command
def report(saved: str, /, *, out: Out = None) -> None:
    """Draw the report of a saved stress test again, without recomputing it.

    Args:
        saved: A `result.stanch`, or its folder. By default the report goes beside it.
    """
    path = as_path(saved) / SAVED if as_path(saved).is_dir() else as_path(saved)
    if not isinstance(result := load(path), StressResult):
        raise InputError(f"{path.name} is a network, not the result of a stress test; run `stanch stress` on it")
    publish(result, out or str(path.parent))


@app.command
def info(table: Source = None, /, *, json: Json = False, data: Data = DATA) -> None:
    """Say what was read, and every adjustment made to turn it into a network."""
    found = data.read(table)
    net = data.build(found)
    read = found if isinstance(found, Table) else None
    unshocked = int(net.cascade().failed.sum())
    if json:
        totals = read and {"nodes": len(read), "output": read.output.sum(), "value_added": read.value_added.sum()}
        facts = {"firms": len(net), "assets": len(net.prices), "total_assets": net.total_assets}
        facts |= {"thresholds": net.thresholds.sum(), "failure_costs": net.failure_costs.sum()}
        document = {"source": net.name, "unit": net.unit, "table": totals, **facts}
        show_json(document | {"defaults_without_shock": unshocked, "notes": net.notes, "labels": net.labels})
        return
    network, adjustments = net._summary(), net.notes[len(read.notes) if read else 0 :]
    summaries = [
        *([read._summary()] if read else []),
        Summary(network.title, [*network.lines, f"Firms that fail without any shock: {unshocked:,}."]),
        Summary("Adjustments", [f"- {note}" for note in adjustments] or ["None."]),
    ]
    for number, summary in enumerate(summaries):
        Console().print(*([""] if number else []), summary)


@app.command
def fetch(dataset: str, year: int, /, *, format: str | None = None) -> None:
    """Download a table to the cache and print its path. Other commands then take `wiod:2014`.

    Args:
        dataset: `wiod`.
        year: 2000 to 2014. All years come in one archive of several hundred megabytes.
        format: excel, stata or r. By default whichever is in the cache, or else excel.
    """
    print(fetched(dataset, year, format))
