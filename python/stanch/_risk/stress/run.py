"""`stress_test`: a cascade for each of many shocks, and a plan for each budget."""

from __future__ import annotations

from collections.abc import Generator, Iterator
from contextlib import ExitStack, closing

import numpy as np

from ... import _core
from ..._base import checks as check
from ..._base.errors import InputError
from ..._base.limits import require_finite_searches
from ..._base.memory import require_memory
from ..._base.progress import Progress, Report, reporting
from ..._base.types import FilePath, Firms, Floats, Numbers, Vector
from ..._networks.base_network import BaseNetwork, economy_of
from ..._networks.economy import Economy
from ..._rescue.options import FastMethod, Mode, Strategy, require_keeps
from ..._rescue.rules import GroupBudgets, Rules
from ..._rescue.weights import OWN_WEIGHTS, FirmWeights, Worth
from ..any_shocks import AnyShocks, any_scenarios
from ..scenarios import Scenarios
from .blocks import Block, Job, Task, merged, tasks_of
from .checkpoint import Checkpoint, digest_of_shocks, digests
from .executors import Scheduler, block_threads, require_executor, run_blocks
from .findings import FIXED, Origin, Presentation
from .fixed import fixed_payments
from .result import StressResult

BYTES_AN_OUTCOME = 150  # one scenario at one budget: seven numbers, and their copies while blocks are joined
BYTES_A_TOTAL = 100  # one firm at one budget: three numbers, likewise
BYTES_A_PAYMENT = 12  # one failed firm in one plan; a batch of scenarios keeps all its plans


def stress_test(
    net: BaseNetwork,
    shocks: AnyShocks,
    *,
    budgets: float | Numbers | None = None,
    payments: Vector | None = None,
    scenarios: int = 5000,
    seed: int | None = None,
    method: FastMethod = "auto",
    mode: Mode = "reverse",
    weights: FirmWeights = "count",
    focus: Firms | None = None,
    eligible: Firms | None = None,
    max_payment: Vector | None = None,
    group_budgets: GroupBudgets | None = None,
    max_firms: int | None = None,
    effort: float = 1.0,
    threads: int | None = None,
    executor: Scheduler | None = None,
    checkpoint: FilePath | None = None,
    progress: Progress = None,
) -> StressResult:
    """Draw shocks, plan a bailout for each shock and budget, and measure what that averts.

    Each plan is made with hindsight: it knows its shock. With `payments`, there are no plans, and those are valued.

    Args:
        net: The network.
        shocks: `GaussianShocks`, `BernoulliShocks`, `FactorShocks`; or scenarios, which are all used: returns as
            `[scenario, asset]`, those of `read_scenarios`, `{name: returns by label}`, or the weighted
            `scenarios` of a `tail_probability`.
        budgets: Amounts of money. A larger one never saves less under "auto".
        payments: Instead of `budgets`: what each firm gets before any shock, as `allocate` chooses it. An array,
            `{label: money}`, or one amount that every firm gets. The result has their sum as its one budget, and the
            method "fixed"; `mode` and `effort` do not apply. Its bounds and DiscountFrac still have hindsight.
        scenarios: How many shocks to draw.
        seed: The same seed gives the same bits on any number of threads. Without one, `result.seed` records it.
        method: As in `RescueProblem.solve`, except "exact".
        mode: "reverse" or "prevent". For banks it is always "prevent".
        weights: What the plans maximise: as in `Network.rescue_problem`.
        focus: The firms that the plans aim at, and whose losses the result counts, such as `"DEU:*"`.
        eligible: As in `RescueProblem.solve`, like `max_payment`, `group_budgets` and `max_firms`. They hold in each
            scenario and at each budget.
        effort: The length of the search of "auto" in each scenario. A single `solve` uses 1000.
        threads: By default one a core; with an executor, for each block of scenarios, and by default one.
        executor: A `concurrent.futures.Executor` or a Dask `Client` that runs the blocks. It changes no bit.
        checkpoint: A folder that keeps finished blocks, so that the same call resumes after an interruption.
        progress: True for a bar, or a function of (scenarios done, total).

    >>> import stanch
    >>> net = stanch.examples.business_group()
    >>> result = stanch.stress_test(net, stanch.GaussianShocks(-0.15), budgets=[20, 100], seed=1)
    >>> result.reduction(1).round(1)
    array([0.2, 0.5])
    """
    economy = economy_of(net)
    strategy = Strategy.checked(method, mode, effort, is_cash=economy.about.is_debt)
    method = fast_method(strategy)
    scope = economy.focused(focus)
    worth = economy.worth(weights).require_additive("a stress test").within(scope.focus)
    rules = Rules.checked(
        economy.firms,
        economy.about,
        eligible=eligible,
        max_payment=max_payment,
        group_budgets=group_budgets,
        max_firms=max_firms,
    )
    fixed = None
    if payments is None:
        require_keeps(method, rules)
        amounts = _budgets(budgets)
        if amounts.any():
            economy.require_bailouts()
    else:
        fixed = fixed_payments(payments, budgets, method, rules, economy)
        amounts = np.array([fixed.sum()])
        strategy = Strategy("auto", "prevent", 1.0)
    require_executor(executor)
    threads = block_threads(threads, executor)
    kept = None if checkpoint is None else Checkpoint(checkpoint)
    if kept is not None and seed is None:
        seed = kept.seed
    source = any_scenarios(shocks, economy, scenarios, seed)
    require_finite_searches(strategy.effort, source.count * len(amounts))
    _require_room(economy, source.count, len(amounts))

    ascending, places = np.unique(amounts, return_inverse=True)
    policy = _core.Policy(
        budgets=ascending,
        weights=worth.each,
        planner=strategy.planner(),
        payments=fixed,
        rules=rules.core if rules else None,
        focus=scope.focus,
        in_weights=worth.name == OWN_WEIGHTS,
    )
    job = Job.of(net, policy, source, threads)
    tasks = tasks_of(source, economy.core.batch_size())
    if kept is not None:
        kept.claim(digests(economy, source, policy, strategy), source.seed)
    with reporting(progress, "Stress test") as report, closing(_blocks(job, tasks, executor, kept, report)) as blocks:
        columns = merged(blocks, source, places)
    if fixed is not None:
        columns["mean_payment"] = fixed[None]
    return StressResult(
        budgets=amounts,
        likelihoods=source.likelihoods,
        market_values=net.market_values,
        total_assets=net.total_assets,
        seed=source.seed,
        method=method if fixed is None else FIXED,
        mode=strategy.mode,
        weights=worth.name,
        effort=strategy.effort,
        shocks=source.description,
        parameters=_parameters(source, worth),
        _about=economy.about,
        _presentation=Presentation(economy.overview, focus_name=scope.focus_name),
        scenario_names=source.names,
        scenario_shocks=source.in_words,
        rules=rules.text,
        focus=scope.focus,
        no_buffer=scope.no_buffer,
        _origin=Origin(digest_of_shocks(source), source.families),
        **columns,
    )


def fast_method(strategy: Strategy) -> FastMethod:
    if strategy.method == "exact":
        raise InputError(
            "method 'exact' can take hours for one scenario, so a stress test does not offer it; "
            "raise `effort`, or call `rescue` on the scenarios that matter"
        )
    return strategy.method


def _budgets(budgets: float | Numbers | None) -> Floats:
    if budgets is None:
        raise InputError("give `budgets` for plans that know their shock, or `payments` that are fixed before it")
    return check.amounts("budgets", budgets)


def _require_room(economy: Economy, scenarios: int, budgets: int) -> None:
    at_once = min(scenarios, economy.core.batch_size())
    for_firms = len(economy) * (BYTES_A_TOTAL + BYTES_A_PAYMENT * at_once)
    needed = budgets * (BYTES_AN_OUTCOME * scenarios + for_firms)
    require_memory(needed, "this stress test", "ask for fewer scenarios or budgets")


def _blocks(
    job: Job, tasks: list[Task], executor: Scheduler | None, kept: Checkpoint | None, report: Report
) -> Generator[Block, None, None]:
    """The block of each task in turn. Closing this cancels those that are under way."""
    with ExitStack() as running:

        def compute(missing: list[Task]) -> Iterator[Block]:
            return running.enter_context(closing(run_blocks(job, missing, executor)))

        blocks = compute(tasks) if kept is None else kept.blocks(tasks, compute)
        for task, block in zip(tasks, blocks, strict=True):
            report(task.stop, tasks[-1].stop)
            yield block


def _parameters(scenarios: Scenarios, worth: Worth) -> dict[str, Floats | float]:
    """What repeats the run. A parameter that is the same for all assets is one number."""
    parameters = {}
    if scenarios.distribution is not None:
        for name, values in scenarios.distribution.parameters.items():
            parameters[name] = values if np.ndim(values) > 1 or np.ptp(values) else float(np.ravel(values)[0])
    if worth.name == OWN_WEIGHTS:
        parameters["weights"] = worth.each
    return parameters
