"""The flags that describe random shocks."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Annotated, NamedTuple

from cyclopts import Parameter

from .._base.errors import InputError
from .._base.results import about_of
from .._networks.base_network import BaseNetwork
from .._readers.factors import Kind, read_factors
from .._readers.files import Options
from .._risk.factors import FactorShocks
from .._risk.named import NamedScenarios
from .._risk.shocks import BernoulliShocks, GaussianShocks, Shocks
from .flags import Signed, flag, fraction, given_in, optional_share, share
from .sources import DataFlags
from .terminal import remark

# The flag that chooses a kind of shocks, and those that go with it.
KINDS = {
    "probability": ("loss",),
    "loadings": ("drift", "degrees_of_freedom"),
    "covariance": ("drift", "degrees_of_freedom"),
    "history": ("factors", "degrees_of_freedom"),
}
GAUSSIAN = ("drift", "volatility", "correlation", "degrees_of_freedom")


class Defaults(NamedTuple):
    drift: str
    volatility: str


OF_THE_PAPER = Defaults("-30%", "15%")
# Equity is mostly 4 to 10% of a bank's assets. These take about half of it, and in the worst tenth of scenarios all.
FOR_BANKS = Defaults("-3%", "3%")


@Parameter(name="*", group="Random shocks")
@dataclass(frozen=True, kw_only=True)
class ShockFlags:
    """Gaussian by default, with the paper's parameters.

    Attributes:
        drift: The mean return. By default -30%, for banks -3%, and with --loadings or --covariance 0.
        volatility: The standard deviation of a return. By default 15%, and for banks 3%.
        correlation: Between any two assets.
        degrees_of_freedom: Gives the returns the heavier tails of Student's t. It must be over 2.
        probability: Instead of Gaussian shocks, each asset fails independently with this probability.
        loss: The share of its price that such an asset loses.
        loadings: A file with a row for each label or pattern, a column for each factor, and any for `drift` and
            `residual`.
        covariance: A file with the covariances of the returns, labelled down and across.
        history: A file of past returns, with a row for each date and a column for each label or pattern.
        factors: How many to fit to the history.
    """

    drift: Annotated[str | None, Signed] = None
    volatility: str | None = None
    correlation: str = "0.6"
    degrees_of_freedom: float | None = None
    probability: str | None = None
    loss: str = "100%"
    loadings: str | None = None
    covariance: str | None = None
    history: str | None = None
    factors: int = 3

    @property
    def given(self) -> list[str]:
        """The flags that differ from their defaults. The paper's values count as defaults, where they can be one."""
        has_own_default = self.loadings is not None or self.covariance is not None
        papers = {"drift": None if has_own_default else OF_THE_PAPER.drift, "volatility": OF_THE_PAPER.volatility}
        return [name for name in given_in(self) if getattr(self, name) != papers.get(name)]

    def or_scenarios(self, path: str | None, data: DataFlags, net: BaseNetwork) -> Shocks | NamedScenarios:
        """Those of --shocks, if it is given."""
        if path is None:
            return self.distribution(data.values_options, net)
        if self.given:
            raise InputError(f"{flag(self.given[0])} is for random shocks, and --shocks gives the scenarios; drop one")
        return data.scenarios(path)

    def distribution(self, options: Options, net: BaseNetwork) -> Shocks:
        self._require_one_kind()
        drift = optional_share("--drift", self.drift)
        if self.probability is not None:
            return BernoulliShocks(fraction("--probability", self.probability), fraction("--loss", self.loss))
        files: dict[Kind, str | None] = {
            "loadings": self.loadings,
            "covariance": self.covariance,
            "history": self.history,
        }
        for kind, path in files.items():
            if path is not None:
                return read_factors(
                    path,
                    kind,
                    drift=drift,
                    factors=self.factors,
                    degrees_of_freedom=self.degrees_of_freedom,
                    sheet=options.sheet,
                    decimal=options.decimal,
                    encoding=options.encoding,
                )
        return self._of_one_factor(drift, FOR_BANKS if about_of(net).is_debt else OF_THE_PAPER)

    def _require_one_kind(self) -> None:
        kind = next((name for name in self.given if name in KINDS), None)
        allowed = GAUSSIAN if kind is None else (kind, *KINDS[kind])
        if (odd := next((name for name in self.given if name not in allowed), None)) is None:
            return
        if kind is not None:
            raise InputError(f"{flag(odd)} and {flag(kind)} are for different kinds of shocks; drop one")
        raise InputError(f"{flag(odd)} goes with {flag(next(name for name in KINDS if odd in KINDS[name]))}")

    def _of_one_factor(self, drift: float | None, defaults: Defaults) -> Shocks:
        if defaults is FOR_BANKS and (unset := [name for name in defaults._fields if getattr(self, name) is None]):
            flags = " ".join(f"{flag(name)}={getattr(defaults, name)}" for name in unset)
            remark(f"note: Shocks to the banks' external assets are by default {flags}.")
        drift = share("--drift", defaults.drift) if drift is None else drift
        volatility = share("--volatility", self.volatility or defaults.volatility)
        gaussian = GaussianShocks(drift, volatility, fraction("--correlation", self.correlation))
        if self.degrees_of_freedom is None:
            return gaussian
        loadings = {"*": [volatility * math.sqrt(gaussian.correlation)]}
        residual = volatility * math.sqrt(1 - gaussian.correlation)
        return FactorShocks(drift, loadings, residual, degrees_of_freedom=self.degrees_of_freedom)


SHOCKS = ShockFlags()
