"""What networks of every kind offer, and the one way from a network to what the analyses need of it."""

from __future__ import annotations

import numpy as np

from .. import _core
from .._base import checks as check
from .._base.checks import NON_NEGATIVE
from .._base.errors import AccuracyError, InputError
from .._base.progress import Progress, on_threads
from .._base.results import Dataset
from .._base.types import Floats, Labels, Matrix, Vector
from .._base.words import listed
from .._rescue.case import Case
from .._rescue.options import EFFORT, SAMPLES, Method, Mode, SearchMethod
from .._rescue.plan import Plan, over_network
from .._rescue.problem import RescueProblem, problem_of
from .._rescue.weights import FirmWeights, Weights
from .cascade import Cascade, Equilibrium
from .economy import Economy

EQUILIBRIA: dict[Equilibrium, _core.Equilibrium] = {"best": _core.Equilibrium.BEST, "worst": _core.Equilibrium.WORST}


class BaseNetwork(Dataset):
    """A network of any kind, such as a `stanch.Network`.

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
        economy = self._economy
        equilibrium = check.choice("equilibrium", equilibrium, EQUILIBRIA)
        paid = None if payments is None else economy.firms.values("payments", payments, NON_NEGATIVE, default=0.0)
        hit = economy.core.cascade(economy.assets.returns(returns), paid, EQUILIBRIA[equilibrium])
        return Cascade(
            wave=hit.wave.astype(np.int64),
            book_values=hit.book_values,
            market_values=economy.retained * hit.book_values,
            equilibrium=equilibrium,
            _unshocked=economy.market_values,
            _about=economy.about,
        )

    def rescue_problem(
        self,
        returns: Vector,
        *,
        weights: Weights = "count",
        uncertainty: float | None = None,
        threads: int | None = None,
    ) -> RescueProblem:
        """The problem of saving the firms that `returns` fails.

        Args:
            returns: As in `cascade`.
            weights: "count", "value" (unshocked market value), "balanced" (a fifth of the one and four fifths of
                the other, summing to 1), "failure_cost", or your own for all firms; those that a mapping leaves out
                weigh nothing. Also `GroupWeights`, or a function of a mask over all firms.
            uncertainty: Each shortfall is multiplied by its own uniform factor on `[1 - u, 1 + u]`.
            threads: By default one a core.

        >>> import stanch
        >>> stanch.examples.business_group().rescue_problem(-0.15).labels.tolist()
        ['Bank', 'Insurer', 'Pension fund']
        """
        economy = self._economy
        worth = economy.worth(weights)
        spread = 0.0 if uncertainty is None else check.number("uncertainty", uncertainty, NON_NEGATIVE)
        with on_threads(threads):
            crisis = economy.core.crisis(economy.assets.returns(returns), worth.each)
        return problem_of(Case.of_crisis(crisis, worth, economy.about, spread))

    def rescue(
        self,
        returns: Vector,
        budget: float | None = None,
        *,
        weights: Weights = "count",
        uncertainty: float | None = None,
        method: Method = "auto",
        mode: Mode = "reverse",
        per_cost: bool = True,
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

        `returns`, `weights` and `uncertainty` are as in `rescue_problem`, and the rest as in `RescueProblem.solve`.

        >>> import stanch
        >>> plan = stanch.examples.business_group().rescue(-0.25, 150)
        >>> plan.labels[plan.saved].tolist(), plan.gap
        (['Holding', 'Bank'], 0.0)
        """
        problem = self.rescue_problem(returns, weights=weights, uncertainty=uncertainty, threads=threads)
        plan = problem.solve(
            budget,
            method=method,
            mode=mode,
            per_cost=per_cost,
            max_firms=max_firms,
            step=step,
            samples=samples,
            seed=seed,
            time_limit=time_limit,
            effort=effort,
            threads=threads,
            progress=progress,
        )
        return self._confirmed(returns, problem, plan, threads)

    def least_budget(
        self,
        returns: Vector,
        share: float = 1.0,
        *,
        weights: FirmWeights = "count",
        method: SearchMethod = "auto",
        mode: Mode = "reverse",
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
        problem = self.rescue_problem(returns, weights=weights, threads=threads)
        plan = problem.least_budget(
            share, method=method, mode=mode, time_limit=time_limit, effort=effort, threads=threads, progress=progress
        )
        return self._confirmed(returns, problem, plan, threads)

    def _confirmed(self, returns: Vector, problem: RescueProblem, plan: Plan, threads: int | None) -> Plan:
        """The plan over all firms. Under fixed thresholds it has to stand up in a full cascade."""
        plan = over_network(plan, problem.firms, self._about)
        if plan.seed is None:
            with on_threads(threads):
                lost = plan.saved & self.cascade(returns, payments=plan.payments).failed
            if lost.any():
                raise AccuracyError(f"the plan does not save {listed(self.labels[lost])}; please report this")
        return plan


def economy_of(net: BaseNetwork) -> Economy:
    if not isinstance(net, BaseNetwork):
        raise InputError(
            f"net must be a stanch.Network, not {type(net).__name__}; Network.from_table builds one from a table"
        )
    return net._economy  # noqa: SLF001
