"""`RescueProblem` checks what is asked, and hands the work to `solving`."""

from __future__ import annotations

import numpy as np

from .. import _core
from .._base import checks as check
from .._base.arrays import frozen
from .._base.checks import NON_NEGATIVE
from .._base.errors import InputError
from .._base.index import Index
from .._base.progress import Progress, watching
from .._base.results import Shown
from .._base.summary import Summary
from .._base.types import Columns, Firms, Floats, Integers, Matrix, MatrixLike, Names, Vector
from .._base.words import plural
from . import sampling, solving
from .case import Case
from .estimate import Estimate
from .options import (
    EFFORT,
    SAMPLES,
    Method,
    Mode,
    SearchMethod,
    Strategy,
    Terms,
    deadline_after,
)
from .plan import Plan
from .rules import GroupBudgets, Rules
from .shortfalls import Shortfall, Uniform
from .weights import Weights


class RescueProblem(Shown):
    """Failed firms, what each lacks, and what saving one adds to the others.

    Args:
        impact: `impact[u, v]` is what saving v adds to u; dense or SciPy sparse, with a zero diagonal.
        shortfall: What each firm lacks if no other is saved. If that is uncertain: `Uniform(low, high)`, or your
            own draws as `[sample, firm]`.
        weights: What saving each firm is worth; 1 by default. Also `GroupWeights`, or any monotone submodular
            function of a Boolean mask of the saved firms, which is slow.
        labels: A name for each firm.

    >>> import stanch
    >>> stanch.RescueProblem([[0, 2], [2, 0]], [3, 3])
    Rescue problem
    2 failed firms, short of 6 in all; weighted by count.
    """

    def __init__(
        self, impact: MatrixLike, shortfall: Shortfall, *, weights: Weights | None = None, labels: Names | None = None
    ) -> None:
        self._adopt(Case.checked(impact, shortfall, weights, labels))

    def _adopt(self, case: Case) -> None:
        self._case = case
        self._about = case.about

    def __len__(self) -> int:
        return len(self._case)

    @property
    def firms(self) -> Integers:
        """Where the problem's firms stand in the network."""
        return frozen(self._case.firms)

    @property
    def weights(self) -> Floats:
        return frozen(self._case.worth.each)

    @property
    def shortfall(self) -> Floats | Uniform:
        """An array, a `Uniform`, or the draws."""
        randomness = self._case.randomness
        if isinstance(randomness, _core.DrawnShortfalls):
            return frozen(randomness.draws)
        largest = self._case.core.shortfall()
        return largest if randomness is None else Uniform(frozen(randomness.low), largest)

    @property
    def impact(self) -> Matrix:
        """`impact[u, v]` is what saving v adds to u."""
        return self._case.impact

    def solve(
        self,
        budget: float | None = None,
        *,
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
        """The plan that saves the most weight for at most `budget`.

        Args:
            budget: An amount of money; it may be infinite, or left out if a rule limits the plan.
            method: "auto", "exact", "discount", "greedy-int", "greedy-frac", "largest-first" or "first-wave".
            mode: "reverse" undoes failures one at a time; "prevent" lets rescues hold each other up. Banks get cash,
                so with fixed shortfalls their plans are in prevent mode whatever this says.
            per_cost: False gives the paper's algorithms as its appendix prints them, blind to cost.
            eligible: Who may be paid. Others can still be saved by the network. This and the next three are the
                rules, which "auto" and "exact" keep, and their bounds use.
            max_payment: The most that a firm may get: one amount, or one a firm. Those left out have no cap.
            group_budgets: The most that each group may get, such as `{"DEU:*": 500}`. No firm may be in two.
            max_firms: The most firms that may be paid. The greedy methods keep this rule too.
            step: Makes "greedy-frac" hand out the budget in steps of this size.
            samples: Under uncertain shortfalls, this many choose the plan and as many fresh ones value it. Of your
                own draws the first `samples` rows choose and the rest value; if there are no more, half and half.
            seed: Of the samples. Without one, `plan.seed` records it.
            time_limit: Seconds after which "exact" returns its best plan so far. Other methods never read the clock.
            effort: The length of the search of "auto"; the time is about proportional to it.
            threads: By default one a core. The result does not depend on it.
            progress: True for a bar, or a function of (done, total).

        >>> import stanch
        >>> problem = stanch.RescueProblem([[0, 2], [2, 0]], [3, 3])
        >>> problem.solve(2).value, problem.solve(2, mode="prevent").value
        (0.0, 2.0)
        """
        strategy = Strategy.checked(method, mode, effort, is_cash=self._case.is_cash)
        deadline = deadline_after(time_limit)
        terms = Terms.checked(method, budget=budget, per_cost=per_cost, step=step, samples=samples, seed=seed)
        rules = Rules.checked(
            self._index(),
            self._about,
            eligible=eligible,
            max_payment=max_payment,
            group_budgets=group_budgets,
            max_firms=max_firms,
        )
        with watching(threads, progress, "Planning") as watch:
            return solving.best_plan(self._case.under(rules), strategy, terms, deadline, watch)

    def least_budget(
        self,
        share: float = 1.0,
        *,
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
        """The cheapest plan found that saves `share` of the weight: `plan.cost` is the budget needed.

        No plan in this mode does it for less than `plan.cost_bound`. `method` is "auto" or "exact", and the
        rest is as in `solve`. If the rules leave no way to save that share, an `InputError` says what they allow.

        >>> import stanch
        >>> stanch.RescueProblem([[0, 2], [2, 0]], [3, 3]).least_budget().cost
        4.0
        """
        strategy = Strategy.checked(method, mode, effort, is_cash=self._case.is_cash)
        deadline = deadline_after(time_limit)
        rules = Rules.checked(
            self._index(),
            self._about,
            eligible=eligible,
            max_payment=max_payment,
            group_budgets=group_budgets,
            max_firms=max_firms,
        )
        with watching(threads, progress, "Planning") as watch:
            return solving.cheapest_plan(self._case.under(rules), strategy, share, deadline, watch)

    def expected_value(
        self,
        *,
        payments: Vector | None = None,
        rescued: Firms | None = None,
        samples: int = SAMPLES,
        seed: int | None = None,
        threads: int | None = None,
        progress: Progress = None,
    ) -> Estimate:
        """σ̂: the mean weight saved in reverse mode, with its standard error and each firm's chance.

        Args:
            payments: For the problem's firms, as an array or by label.
            rescued: Firms that are saved outright: a mask, positions or labels.
            samples: How many to draw; of your own draws, the most to use.
            seed: The same seed gives the same shortfalls, so that two rescues can be compared sharply.
            threads: As in `solve`, like `progress`.

        >>> import stanch
        >>> problem = stanch.RescueProblem([[0, 2], [2, 0]], stanch.Uniform(0, 4), labels=["a", "b"])
        >>> problem.expected_value(rescued="a", seed=1).chance.round(1)
        array([1. , 0.5])
        """
        if self._case.has_relays:
            raise InputError(
                "expected_value needs each failure to pass on a fixed loss; run a cascade with the payments"
            )
        index = self._index()
        paid = index.values("payments", 0.0 if payments is None else payments, NON_NEGATIVE, default=0.0)
        if rescued is not None:
            paid = np.where(index.mask("rescued", rescued), self._case.core.shortfall(), paid)
        samples = check.count("samples", samples)
        seed = check.seed(seed)
        with watching(threads, progress, "Sampling") as watch:
            return sampling.expected_value(self._case, paid, samples, seed, watch)

    def _index(self) -> Index:
        return Index(self.labels, "failed firm", self.sector_names)

    def _columns(self) -> Columns:
        return {"firm": self.labels, "shortfall": self._case.core.shortfall(), "weight": self.weights}

    def _summary(self, rows: int) -> Summary:
        total = self._about.money(self._case.core.shortfall().sum())
        if self._case.randomness is not None:
            total = f"at most {total}"
        line = f"{plural(len(self), 'failed firm')}, short of {total} in all; weighted by {self._case.worth.name}."
        shock = [] if self._case.shock is None else [self._case.shock.line]
        return Summary(self._about.title("Rescue problem"), [*shock, *self._case.scope.focus_lines, line])


def problem_of(case: Case) -> RescueProblem:
    problem = RescueProblem.__new__(RescueProblem)
    problem._adopt(case)  # noqa: SLF001
    return problem
