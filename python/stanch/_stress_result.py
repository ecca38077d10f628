"""What a stress test found."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from . import _checks as check
from . import _storage
from ._checks import Floats, Integers, Mask
from ._display import ROWS, About, Listing, Result, Summary, figure, frame, percent, plural, ratio
from ._overview import Overview

TAILS = (0.1, 0.2, 0.4, 0.6, 1.0)
MEASURES = {"defaults": "defaults", "value": "value_lost"}
POLICIES = {"plan": "after", "discount": "discount", "bound": "bound"}


def tail_name(q: float) -> str:
    return "all" if q == 1 else f"worst {percent(q, 0)}"


@dataclass(frozen=True, eq=False, repr=False)
class StressResult(Result):
    """Losses with and without help, over many shocks. "Value lost" is the unshocked market value of failed firms.

    Attributes:
        budgets: `[budget]`, as given.
        defaults_before: `[scenario]`, without help. Likewise `value_lost_before`.
        defaults_after: `[scenario, budget]`, under the plans. Likewise `value_lost_after`.
        defaults_discount: `[scenario, budget]`, under the paper's DiscountFrac. Likewise `value_lost_discount`.
        defaults_bound: `[scenario, budget]`; no plan leaves fewer. Likewise `value_lost_bound`.
        spent: `[scenario, budget]`: what the plans cost.
        failure_rate: `[firm]`: the share of scenarios in which a firm fails without help.
        paid_rate: `[budget, firm]`: the share of scenarios in which it is saved with a payment.
        carried_rate: `[budget, firm]`: the share in which the network saves it without one.
        mean_payment: `[budget, firm]`, over all scenarios.
        likelihoods: `[scenario]`, summing to 1, if the scenarios are not equally likely. Else None.
        seed: The seed of the shocks, drawn if none was given. None if the returns were given.
        shocks: The shocks, in words.
        parameters: Those of the shocks' distribution, by name, and the firms' `weights` if they were your own.
    """

    budgets: Floats
    defaults_before: Integers
    value_lost_before: Floats
    defaults_after: Integers
    value_lost_after: Floats
    defaults_discount: Integers
    value_lost_discount: Floats
    defaults_bound: Integers
    value_lost_bound: Floats
    spent: Floats
    failure_rate: Floats
    paid_rate: Floats
    carried_rate: Floats
    mean_payment: Floats
    likelihoods: Floats | None
    market_values: Floats
    total_assets: float
    seed: int | None
    method: str
    mode: str
    weights: str
    effort: float
    shocks: str
    parameters: dict[str, Any]
    _about: About
    _overview: Overview
    _command: str = ""  # that repeats it, if it came from the command line
    _headlines: tuple[int, ...] = ()  # the budgets that were asked for, where others were added for a curve

    @property
    def scenarios(self) -> int:
        return len(self.defaults_before)

    def tvar(self, q: float, measure: str = "defaults", *, policy: str = "plan") -> Floats:
        """The mean loss in the worst share `q` of scenarios, for each budget, as a fraction of the whole.

        Args:
            q: The share of worst cases kept, ranked by the loss without help; 1 gives the plain mean.
            measure: "defaults", as a fraction of all firms, or "value", of all market value.
            policy: "plan", "none" for no help, "discount" for DiscountFrac, or "bound", which no policy beats.
        """
        losses = self._losses(measure, check.choice("policy", policy, [*POLICIES, "none"]))
        tail = self._tail(self._losses(measure, "none")[:, 0], check.number("q", q, low=0, high=1))
        mean = np.average(losses[tail], axis=0, weights=None if self.likelihoods is None else self.likelihoods[tail])
        return np.asarray(ratio(mean, self._whole(measure)))

    def reduction(self, q: float, measure: str = "defaults", *, policy: str = "plan") -> Floats:
        """The fraction by which each budget lowers `tvar`. With `policy="bound"`, the most that any policy could."""
        unaided = self.tvar(q, measure, policy="none")
        return np.maximum(ratio(unaided - self.tvar(q, measure, policy=policy), unaided), 0.0)  # type: ignore[no-any-return]

    def save(self, path: Any) -> None:
        """Write the result to a file that `stanch.load` opens. An older file is replaced only by a whole new one."""
        fields = {name.lstrip("_"): value for name, value in vars(self).items()}
        _storage.write(path, "stress result", fields | {"about": vars(self._about), "overview": vars(self._overview)})

    @classmethod
    def _restore(cls, fields: dict[str, Any]) -> StressResult:
        private = {
            "_about": About(**fields.pop("about")),
            "_overview": Overview(**fields.pop("overview")),
            "_command": fields.pop("command"),
            "_headlines": tuple(fields.pop("headlines")),
        }
        return cls(**fields | private)

    def firms_frame(self) -> Any:
        """How each firm fared at each budget, as a pandas DataFrame."""
        return frame(self._firm_columns())

    @property
    def _headline(self) -> int:
        """The largest budget that was asked for."""
        return max(self._headlines or range(len(self.budgets)), key=lambda budget: self.budgets[budget])

    def _losses(self, measure: str, policy: str) -> Any:
        """`[scenario, budget]`"""
        prefix = MEASURES[check.choice("measure", measure, list(MEASURES))]
        if policy == "none":
            return np.repeat(getattr(self, f"{prefix}_before")[:, None], len(self.budgets), axis=1)
        return getattr(self, f"{prefix}_{POLICIES[policy]}")

    def _whole(self, measure: str) -> float:
        return len(self.labels) if measure == "defaults" else float(self.market_values.sum())

    def _tail(self, before: Any, q: float) -> Mask:
        if self.likelihoods is None:
            return np.asarray(before >= np.quantile(before, 1 - q))
        if q == 1:
            return np.ones(len(before), dtype=bool)
        return np.asarray(before >= np.quantile(before, 1 - q, weights=self.likelihoods, method="inverted_cdf"))

    def _columns(self) -> dict[str, Any]:
        count = len(self.budgets)
        columns = {"scenario": np.arange(self.scenarios).repeat(count), "budget": np.tile(self.budgets, self.scenarios)}
        if self.likelihoods is not None:
            columns["likelihood"] = self.likelihoods.repeat(count)
        for prefix in MEASURES.values():
            columns[f"{prefix}_before"] = getattr(self, f"{prefix}_before").repeat(count)
            columns |= {f"{prefix}_{end}": getattr(self, f"{prefix}_{end}").ravel() for end in POLICIES.values()}
        return columns | {"spent": self.spent.ravel()}

    def _firm_columns(self) -> dict[str, Any]:
        count = len(self.budgets)
        return {
            "firm": np.tile(self.labels, count),
            "budget": self.budgets.repeat(len(self.labels)),
            "market_value": np.tile(self.market_values, count),
            "failure_rate": np.tile(self.failure_rate, count),
            **{name: getattr(self, name).ravel() for name in ("paid_rate", "carried_rate", "mean_payment")},
        }

    def _json(self) -> dict[str, Any]:
        def row(q: float, measure: str) -> dict[str, Any]:
            return {
                "q": q,
                "tvar_before": self.tvar(q, measure, policy="none")[0],
                "tvar": self.tvar(q, measure),
                "reduction": self.reduction(q, measure),
                "discount_reduction": self.reduction(q, measure, policy="discount"),
                "best_possible_reduction": self.reduction(q, measure, policy="bound"),
            }

        names = ("scenarios", "seed", "shocks", "method", "mode", "weights", "effort", "total_assets", "budgets")
        tables = {measure: [row(q, measure) for q in TAILS] for measure in MEASURES}
        return {"firms": len(self.labels), **{name: getattr(self, name) for name in names}, **tables}

    def _budget_text(self, budget: int) -> str:
        amount = self.budgets[budget]
        share = f" ({ratio(100 * amount, self.total_assets):.3g}% of assets)" if np.isfinite(amount) else ""
        return self._about.money(amount) + share

    def _listing(self, measure: str, budget: int) -> Listing:
        rivals = {"DiscountFrac": "discount"} if self.method != "discount" else {}
        policies = {"Reduction": "plan", **rivals, "Best possible": "bound"}
        rows = [
            [
                tail_name(q),
                *(percent(self.tvar(q, measure, policy=policy)[budget]) for policy in ("none", "plan")),
                *(percent(self.reduction(q, measure, policy=policy)[budget]) for policy in policies.values()),
            ]
            for q in TAILS
        ]
        title = (
            "TVaR by count: share of firms that fail"
            if measure == "defaults"
            else "TVaR by value: share of market value that fails"
        )
        return Listing(title, ["Scenarios", "No help", "With plan", *policies], rows)

    def _setup(self) -> str:
        seed = "" if self.seed is None else f", seed {self.seed}"
        return f"{plural(len(self.labels), 'firm')}, {plural(self.scenarios, 'scenario')} ({self.shocks}){seed}."

    def _summary(self, rows: int = ROWS) -> Summary:
        lines = [self._setup(), f"Method {self.method}, {self.mode} mode, weighted by {self.weights}."]
        if not self.defaults_before.any():
            return Summary(self._about.title("Stress test"), [*lines, "No firm fails in any scenario."])
        lines.append(f"Without help {figure(self.failure_rate.sum())} firms fail on average.")
        if len(self._headlines or self.budgets) == 1:
            lines.append(f"Budget: {self._budget_text(self._headline)}.")
            listings = [self._listing(measure, self._headline) for measure in MEASURES]
        else:
            listings = self._listings()
        if self.weights == "count" and self.method == "auto":
            listings[1] = replace(listings[1], note="These plans aim at the count. Weight by value to aim at value.")
        return Summary(self._about.title("Stress test"), lines, listings)

    def _listings(self) -> list[Listing]:
        """All budgets at a glance."""
        budgets = self._headlines or range(len(self.budgets))
        return [
            Listing(
                f"Reduction of TVaR by {name}, beside DiscountFrac's (in brackets)",
                [self._about.measured("Budget"), *map(tail_name, TAILS)],
                [[figure(self.budgets[k]), *(self._pair(q, measure, k) for q in TAILS)] for k in budgets],
                words=(),
            )
            for measure, name in (("defaults", "count"), ("value", "value"))
        ]

    def _pair(self, q: float, measure: str, budget: int) -> str:
        plan, discount = (self.reduction(q, measure, policy=policy)[budget] for policy in ("plan", "discount"))
        return f"{percent(plan, 0)} ({percent(discount, 0)})"
