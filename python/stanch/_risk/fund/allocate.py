"""`allocate`: choose payments on some scenarios, and value them on others."""

from __future__ import annotations

from ... import _core
from ..._base import checks as check
from ..._base.checks import NON_NEGATIVE, SHARE
from ..._base.limits import require_finite_searches
from ..._base.memory import require_memory
from ..._base.progress import Progress, on_threads, reporting
from ..._base.types import Firms, Vector
from ..._networks.base_network import BaseNetwork, economy_of
from ..._rescue.rules import GroupBudgets, Rules
from ..._rescue.weights import FirmWeights
from ..any_shocks import AnyShocks, any_scenarios
from .result import Fund
from .samples import Samples
from .steps import Steps

BYTES_A_SCENARIO = 600  # its losses under each alternative, and the search's note of it
BYTES_A_FIRM = 2000  # the least that the search's tallies and curves take


def allocate(
    net: BaseNetwork,
    shocks: AnyShocks,
    budget: float,
    *,
    scenarios: int = 2000,
    seed: int | None = None,
    weights: FirmWeights = "count",
    q: float = 1.0,
    focus: Firms | None = None,
    eligible: Firms | None = None,
    max_payment: Vector | None = None,
    group_budgets: GroupBudgets | None = None,
    max_firms: int | None = None,
    effort: float = 1.0,
    threads: int | None = None,
    progress: Progress = None,
) -> Fund:
    """Share out a budget before the shock is known, so that the least weight is expected to fail.

    The payments are valued on scenarios that had no part in choosing them. Given scenarios are split in two at random.
    If they are worth fewer than 100 equally likely ones, all do both, and the result is `in_sample`.

    Args:
        net: The network.
        shocks: As in `stress_test`: a distribution, or scenarios.
        budget: An amount of money.
        scenarios: How many shocks to draw for the choice. As many again value it.
        seed: The same seed gives the same bits on any number of threads. Without one, `fund.seed` records it. The
            scenarios that value the fund are those that `stress_test` draws from this seed.
        weights: What a firm's failure counts for: as in `Network.rescue_problem`.
        q: Under 1, the aim is the TVaR: the mean loss in this share of scenarios that are worst without help.
        focus: The firms whose failures count, such as `"DEU:*"`. Others may be paid for their sake.
        eligible: As in `RescueProblem.solve`, like `max_payment`, `group_budgets` and `max_firms`.
        effort: The length of the search. More can help on strongly coupled networks of hundreds of firms.
        threads: By default one a core.
        progress: True for a bar, or a function of (done, total).

    >>> import stanch
    >>> fund = stanch.allocate(stanch.examples.business_group(), stanch.GaussianShocks(-0.15), 100, seed=1)
    >>> fund.alternatives["equal"] < fund.reduction < fund.bound
    True
    """
    economy = economy_of(net)
    economy.require_bailouts()
    budget = check.limit("budget", budget)
    q = check.number("q", q, SHARE)
    effort = check.number("effort", effort, NON_NEGATIVE)
    require_finite_searches(effort)
    scope = economy.focused(focus)
    worth = economy.worth(weights).require_additive("a fund").within(scope.focus)
    rules = Rules.checked(
        economy.firms,
        economy.about,
        eligible=eligible,
        max_payment=max_payment,
        group_budgets=group_budgets,
        max_firms=max_firms,
    )
    source = any_scenarios(shocks, economy, scenarios, seed)
    require_memory(BYTES_A_SCENARIO * source.count + BYTES_A_FIRM * len(economy), "this fund", "use fewer scenarios")
    samples = Samples.of(source, q, 0 if seed is None else check.seed(seed))
    terms = _core.FundTerms(budget=budget, weights=worth.each, rules=rules.core if rules else None, effort=effort)

    with on_threads(threads), reporting(progress, "Allocating") as report:
        steps = Steps(net, terms, rules, scope, q, report)
        payments, bound = steps.choose(samples)
        valuation = steps.value(payments, samples.valuing)
    return Fund(
        payments=payments,
        budget=budget,
        bound=max(bound, valuation.bound),
        in_sample=samples.are_the_same,
        failure_rate=valuation.failure_rate,
        failure_rate_after=valuation.failure_rate_after,
        scenarios=samples.valuing.count,
        scenarios_choosing=samples.choosing.count,
        held_out=samples.held_out,
        q=q,
        weights=worth.name,
        rules=rules.text,
        shocks=source.description,
        seed=source.seed,
        market_values=net.market_values,
        total_assets=net.total_assets,
        _outcomes=valuation.outcomes,
        _scope=scope,
        _about=economy.about,
    )
