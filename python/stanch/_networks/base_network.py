"""What networks of every kind offer, and the one way from a network to what the analyses need of it."""

from __future__ import annotations

from .._base.errors import AccuracyError, InputError
from .._base.finding import Found, found
from .._base.progress import Progress, on_threads, watching
from .._base.results import Dataset
from .._base.scope import Scope
from .._base.types import Firms, Floats, Labels, Matrix, Vector
from .._base.words import listed
from .._rescue import solving
from .._rescue.case import Case
from .._rescue.options import EFFORT, SAMPLES, Method, Mode, SearchMethod, Strategy, Terms, deadline_after
from .._rescue.plan import Plan, over_network
from .._rescue.problem import RescueProblem, problem_of
from .._rescue.rules import GroupBudgets, Rules
from .._rescue.weights import FirmWeights, Weights
from .cascade import Cascade, Equilibrium, Trial
from .economy import Economy
from .explanation import Explanation, explained


class BaseNetwork(Dataset):
    """A network of any kind: a `stanch.Network` or a `stanch.DebtNetwork`.

    A kind builds an `Economy` and passes it here. It describes itself (`_summary`, `_columns`), and it pickles, so
    that a stress test can send it to workers.
    """

    def __init__(self, economy: Economy) -> None:
        self._economy = economy
        self._about = economy.about

    @property
    def prices(self) -> Floats:
        return self._economy.assets.prices

    @property
    def asset_shares(self) -> Matrix | None:
        """None if each firm holds one asset of its own."""
        return self._economy.assets.shares

    @property
    def asset_labels(self) -> Labels:
        return self._economy.assets.labels

    @property
    def total_assets(self) -> float:
        """The unshocked value of the assets that the firms hold."""
        return self._economy.assets.total()

    @property
    def book_values(self) -> Floats:
        """Unshocked, with nobody failed."""
        return self._economy.book_values

    @property
    def market_values(self) -> Floats:
        """Unshocked, with nobody failed."""
        return self._economy.market_values

    def cascade(
        self, returns: Vector = 0.0, *, payments: Vector | None = None, equilibrium: Equilibrium = "best"
    ) -> Cascade:
        """Who fails when prices become `prices * (1 + returns)`.

        Args:
            returns: One number for all assets, an array, or `{label: return}`, where `"CHN:*"` is a pattern.
            payments: Each lowers its firm's threshold, in book value. In the same forms as `returns`.
            equilibrium: "best" has only forced failures; "worst" has every self-fulfilling one too.

        >>> import stanch
        >>> stanch.examples.business_group().cascade({"Offices": -0.6}).waves
        [['Insurer', 'Property']]
        """
        trial = Trial.checked(self._economy, returns, payments, equilibrium)
        hit = self._economy.core.cascade(trial.shock.returns, trial.payments, trial.core_equilibrium)
        return trial.outcome(hit.wave, hit.book_values)

    def explain(self, returns: Vector, firm: str | int) -> Explanation:
        """Why a firm fails after a shock, or how near it comes: its buffer against its losses, and their sources.

        >>> import stanch
        >>> why = stanch.examples.business_group().explain({"Offices": -0.6}, "Insurer")
        >>> why.failed, why.loss > why.buffer
        (True, True)
        """
        return explained(self._economy, self._economy.shock(returns), self._economy.firms.one("firm", firm))

    def find(self, pattern: str = "*") -> Found:
        """The firms whose label or description has this text in it, or fits this pattern.

        >>> import stanch
        >>> stanch.examples.business_group().find("p*").labels.tolist()
        ['Property', 'Pension fund']
        """
        return found(str(pattern), self._economy.firms, self._about)

    def rescue_problem(
        self,
        returns: Vector,
        *,
        weights: Weights = "count",
        focus: Firms | None = None,
        uncertainty: float | None = None,
        threads: int | None = None,
    ) -> RescueProblem:
        """The problem of saving the firms that `returns` fails.

        Args:
            returns: As in `cascade`.
            weights: "count", "value" (unshocked market value), "balanced" (a fifth of the one and four fifths of
                the other, summing to 1), "failure_cost" (for banks "equity"), or your own for all firms; those that a
                mapping leaves out weigh nothing. Also `GroupWeights`, or a function of a mask over all firms.
            focus: The firms that plans aim at and results speak of, such as `"DEU:*"`. All others weigh nothing, but
                still pass the shock on, and may be paid where that helps.
            uncertainty: Each shortfall is multiplied by its own uniform factor on `[1 - u, 1 + u]`.
            threads: By default one a core.

        >>> import stanch
        >>> stanch.examples.business_group().rescue_problem(-0.15).labels.tolist()
        ['Bank', 'Insurer', 'Pension fund']
        """
        with on_threads(threads):
            return problem_of(self._case(returns, weights, self._economy.focused(focus), uncertainty))

    def _case(self, returns: Vector, weights: Weights, scope: Scope, uncertainty: float | None = None) -> Case:
        economy = self._economy
        economy.require_bailouts()
        worth = economy.worth(weights).within(scope.focus)
        spread = economy.spread(uncertainty)
        shock = economy.shock(returns)
        return Case.of_crisis(
            economy.core.crisis(shock.returns, worth.each), shock, worth, economy.about, scope, spread
        )

    def rescue(
        self,
        returns: Vector,
        budget: float | None = None,
        *,
        weights: Weights = "count",
        focus: Firms | None = None,
        uncertainty: float | None = None,
        method: Method = "auto",
        mode: Mode = "reverse",
        per_cost: bool = True,
        eligible: Firms | None = None,
        max_payment: Vector | None = None,
        group_budgets: GroupBudgets | None = None,
        max_firms: int | None = None,
        step: float | None = None,
        samples: int = SAMPLES,
        seed: int | None = None,
        time_limit: float | None = None,
        effort: float = EFFORT,
        threads: int | None = None,
        progress: Progress = None,
    ) -> Plan:
        """The best bailout found after a shock, over all firms.

        `returns`, `weights`, `focus` and `uncertainty` are as in `rescue_problem`. The rest is as in
        `RescueProblem.solve`, except that the rules may name any firm of the network.

        >>> import stanch
        >>> plan = stanch.examples.business_group().rescue(-0.25, 150)
        >>> plan.labels[plan.saved].tolist(), plan.gap
        (['Holding', 'Bank'], 0.0)
        """
        is_cash = self._about.is_debt and not self._economy.spread(uncertainty)
        strategy = Strategy.checked(method, mode, effort, is_cash=is_cash)
        terms = Terms.checked(method, budget=budget, per_cost=per_cost, step=step, samples=samples, seed=seed)
        rules = Rules.checked(
            self._economy.firms,
            self._about,
            eligible=eligible,
            max_payment=max_payment,
            group_budgets=group_budgets,
            max_firms=max_firms,
        )
        scope = self._economy.focused(focus)
        with watching(threads, progress, "Planning") as watch:
            case = self._case(returns, weights, scope, uncertainty)
            case = case.under(rules.subset(case.firms))
            plan = solving.best_plan(case, strategy, terms, deadline_after(time_limit), watch)
            return self._confirmed(returns, over_network(plan, case.firms, self._about, scope))

    def least_budget(
        self,
        returns: Vector,
        share: float = 1.0,
        *,
        weights: FirmWeights = "count",
        focus: Firms | None = None,
        method: SearchMethod = "auto",
        mode: Mode = "reverse",
        eligible: Firms | None = None,
        max_payment: Vector | None = None,
        group_budgets: GroupBudgets | None = None,
        max_firms: int | None = None,
        time_limit: float | None = None,
        effort: float = EFFORT,
        threads: int | None = None,
        progress: Progress = None,
    ) -> Plan:
        """The cheapest bailout found that saves `share` of the failed weight: see `RescueProblem.least_budget`.

        >>> import stanch
        >>> round(stanch.examples.business_group().least_budget(-0.25).cost)
        290
        """
        strategy = Strategy.checked(method, mode, effort, is_cash=self._about.is_debt)
        rules = Rules.checked(
            self._economy.firms,
            self._about,
            eligible=eligible,
            max_payment=max_payment,
            group_budgets=group_budgets,
            max_firms=max_firms,
        )
        scope = self._economy.focused(focus)
        with watching(threads, progress, "Planning") as watch:
            case = self._case(returns, weights, scope)
            case = case.under(rules.subset(case.firms))
            plan = solving.cheapest_plan(case, strategy, share, deadline_after(time_limit), watch)
            return self._confirmed(returns, over_network(plan, case.firms, self._about, scope))

    def _confirmed(self, returns: Vector, plan: Plan) -> Plan:
        """Under fixed thresholds a plan has to stand up in a full cascade."""
        if plan.seed is None:
            lost = plan.saved & self.cascade(returns, payments=plan.payments).failed
            if lost.any():
                raise AccuracyError(f"the plan does not save {listed(self.labels[lost])}; please report this")
        return plan


def economy_of(net: BaseNetwork) -> Economy:
    if not isinstance(net, BaseNetwork):
        raise InputError(
            f"net must be a stanch.Network, not {type(net).__name__}; Network.from_table builds one from a table, "
            "and a DebtNetwork will do too"
        )
    return net._economy  # noqa: SLF001
