"""What a stress test gives: its findings, as text, frames, JSON and a file."""

from __future__ import annotations

from dataclasses import dataclass, fields, replace

import numpy as np

from ..._base import storage
from ..._base.results import Json, frame, records, summary_of
from ..._base.summary import Summary
from ..._base.types import Array, Columns, DataFrame, FilePath
from ..._networks.overview import Overview
from . import listings
from .findings import (
    PREFIXES,
    SUFFIXES,
    Findings,
    Measure,
    Origin,
    Presentation,
    asked_budgets,
    headline,
    losses,
    origin_of,
    presentation_of,
    scope_of,
)
from .tvar import TAILS

SAVED_KIND = "stress result"
LISTED_SCENARIOS = 50  # unless more rows are asked for


@dataclass(frozen=True, eq=False, repr=False)
class StressResult(Findings):
    """Losses with and without help, over many shocks. "Value lost" is the unshocked market value of failed firms.

    With a `focus`, the losses of scenarios are those of its firms. Arrays by firm always cover the whole network.

    Attributes:
        budgets: `[budget]`, as given.
        defaults_before: `[scenario]`, without help. Likewise `value_lost_before`.
        defaults_after: `[scenario, budget]`, under the plans. Likewise `value_lost_after`.
        defaults_discount: `[scenario, budget]`, under the paper's DiscountFrac. Likewise `value_lost_discount`.
        defaults_bound: `[scenario, budget]`; no plan in this mode leaves fewer. Likewise `value_lost_bound`.
        weight_lost_before: Under your own weights, and else None. Likewise `_after`, `_discount` and `_bound`.
        spent: `[scenario, budget]`: what the plans cost.
        failure_rate: `[firm]`: the share of scenarios in which a firm fails without help.
        paid_rate: `[budget, firm]`: the share of scenarios in which it is saved with a payment.
        carried_rate: `[budget, firm]`: the share in which the network saves it without one.
        mean_payment: `[budget, firm]`, over all scenarios.
        likelihoods: `[scenario]`, summing to 1, if the scenarios are not equally likely. Else None.
        scenario_names: `[scenario]`, if they have names. Else None. Likewise `scenario_shocks`, in words.
        rules: Those that the plans keep, in words. The bounds use them, and DiscountFrac ignores them.
        focus: `[firm]`: whether the plans aim at it and its losses count. None if that is so of all.
        no_buffer: `[firm]`: whether any loss fails it. None in a result of the first release.
        seed: The seed of the shocks, drawn if none was given. None if the returns were given.
        shocks: The shocks, in words.
        parameters: Those of the shocks' distribution, by name, and the firms' `weights` if they were your own.
    """

    def save(self, path: FilePath) -> None:
        """Write the result to a file that `stanch.load` opens. An older file is replaced only by a whole new one.

        >>> import stanch
        >>> net = stanch.examples.business_group()
        >>> stanch.stress_test(net, stanch.GaussianShocks(), budgets=[50]).save("result.stanch")
        """
        public = {field.name: getattr(self, field.name) for field in fields(self) if not field.name.startswith("_")}
        private = {
            "about": self._about,
            "overview": vars(self._presentation.overview),
            "command": self._presentation.command,
            "headlines": self._presentation.headlines,
            "focus_name": self._presentation.focus_name,
            "origin": vars(self._origin),
        }
        storage.write(path, SAVED_KIND, public | private)

    def firms_frame(self) -> DataFrame:
        """How each firm fared at each budget, as a pandas DataFrame.

        >>> import stanch
        >>> result = stanch.stress_test(stanch.examples.business_group(), stanch.GaussianShocks(), budgets=[50])
        >>> list(result.firms_frame())
        ['budget', 'market_value', 'failure_rate', 'paid_rate', 'carried_rate', 'mean_payment', 'no_buffer']
        """
        return frame(firm_columns(self))

    def _columns(self) -> Columns:
        count = len(self.budgets)
        columns: Columns = {
            "scenario": np.arange(self.scenarios).repeat(count),
            "budget": np.tile(self.budgets, self.scenarios),
        }
        if self.scenario_names is not None:
            columns["name"] = self.scenario_names.repeat(count)
        if self.likelihoods is not None:
            columns["likelihood"] = self.likelihoods.repeat(count)
        for measure in self.measures:
            for policy, suffix in SUFFIXES.items():
                columns[f"{PREFIXES[measure]}_{suffix}"] = losses(self, measure, policy).ravel()
        return columns | {"spent": self.spent.ravel()}

    def _json(self) -> Json:
        def row(q: float, measure: Measure) -> Json:
            low, high = self.interval(q, measure)
            return {
                "q": q,
                "tvar_before": self.tvar(q, measure, policy="none")[0],
                "tvar": self.tvar(q, measure),
                "reduction": self.reduction(q, measure),
                "reduction_low": low,
                "reduction_high": high,
                "discount_reduction": self.reduction(q, measure, policy="discount"),
                "best_possible_reduction": self.reduction(q, measure, policy="bound"),
            }

        named = [] if self.scenario_names is None else records(self._columns())
        return {
            "firms": len(self.labels),
            "scenarios": self.scenarios,
            "seed": self.seed,
            "shocks": self.shocks,
            "method": self.method,
            "mode": self.mode,
            "weights": self.weights,
            "effort": self.effort,
            "total_assets": self.total_assets,
            "budgets": self.budgets,
            "focus": self._presentation.focus_name or None,
            "rules": self.rules,
            **{measure: [row(q, measure) for q in TAILS] for measure in self.measures},
            "named_scenarios": named,
        }

    def _summary(self, rows: int) -> Summary:
        title = self._about.title("Stress test")
        lines = listings.setting_lines(self)
        named = listings.scenario_listings(self, max(rows, LISTED_SCENARIOS))
        if not self.defaults_before.any():
            whom = "firm" if self.focus is None else "firm in focus"
            return Summary(title, [*lines, f"No {whom} fails in any scenario."], named)
        lines.append(listings.mean_failures_text(self))
        if len(asked_budgets(self)) == 1:
            lines.append(f"Budget: {listings.budget_text(self, headline(self))}.")
            tables = {measure: listings.tail_listing(self, measure, headline(self)) for measure in self.measures}
        else:
            tables = {measure: listings.budget_listing(self, measure) for measure in self.measures}
        note = f"{tables['value'].note} {listings.advice_on_value(self)}".strip()
        tables["value"] = replace(tables["value"], note=note)
        return Summary(title, lines, [*named, *tables.values()])


def restored(saved: storage.Fields) -> StressResult:
    """From what `save` wrote, in any format."""
    about = saved.pop("about")
    presentation = Presentation(
        Overview(**saved.pop("overview")),
        saved.pop("command"),
        tuple(saved.pop("headlines")),
        saved.pop("focus_name", ""),
    )
    origin = Origin(**saved.pop("origin", {}))
    result = StressResult(**saved, _about=about, _presentation=presentation, _origin=origin)
    _require_shapes(result)
    summary_of(result)  # a field of the wrong type stumbles here, and not in the user's hands
    return result


def _require_shapes(result: StressResult) -> None:
    scenarios, budgets, firms = result.scenarios, len(result.budgets), len(result.labels)
    by_policy = [losses(result, measure, policy) for measure in result.measures for policy in SUFFIXES]
    by_firm = result.paid_rate, result.carried_rate, result.mean_payment
    # Each with its shape, and the kinds of data that it may hold.
    expected: list[tuple[Array | None, tuple[int, ...], str]] = [
        *((array, (scenarios, budgets), "fi") for array in (*by_policy, result.spent)),
        *((array, (budgets, firms), "fi") for array in by_firm),
        *((array, (firms,), "fi") for array in (result.failure_rate, result.market_values)),
        *((array, (firms,), "b") for array in (result.focus, result.no_buffer)),
        *((array, (scenarios,), "fi") for array in (result.likelihoods, origin_of(result).families)),
        *((array, (scenarios,), "U") for array in (result.scenario_names, result.scenario_shocks)),
    ]
    for array, shape, kinds in expected:
        if array is not None and (array.shape != shape or array.dtype.kind not in kinds):
            raise ValueError("its arrays do not fit each other")


def from_command(result: StressResult, command: str, budgets_asked: int) -> StressResult:
    """The result of `command`, which asked for the first so many of its budgets."""
    presentation = replace(presentation_of(result), command=command, headlines=tuple(range(budgets_asked)))
    return replace(result, _presentation=presentation)


def firm_columns(result: StressResult) -> Columns:
    count = len(result.budgets)
    return {
        "firm": np.tile(result.labels, count),
        "budget": result.budgets.repeat(len(result.labels)),
        "market_value": np.tile(result.market_values, count),
        "failure_rate": np.tile(result.failure_rate, count),
        "paid_rate": result.paid_rate.ravel(),
        "carried_rate": result.carried_rate.ravel(),
        "mean_payment": result.mean_payment.ravel(),
        "no_buffer": np.tile(scope_of(result).no_buffer, count),
    }
