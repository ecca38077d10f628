"""The flags that describe random shocks."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Annotated

from cyclopts import Parameter

from .._base.errors import InputError
from .._risk.shocks import BernoulliShocks, GaussianShocks, Shocks
from .flags import Signed, fraction, share


@Parameter(name="*", group="Random shocks")
@dataclass(frozen=True, kw_only=True)
class ShockFlags:
    """Gaussian by default, with the paper's parameters.

    Attributes:
        drift: The mean return.
        volatility: The standard deviation of a return.
        correlation: Between any two assets.
        probability: Instead of Gaussian shocks, each asset fails independently with this probability.
        loss: The share of its price that such an asset loses.
    """

    drift: Annotated[str, Signed] = "-30%"
    volatility: str = "15%"
    correlation: str = "0.6"
    probability: str | None = None
    loss: str = "100%"

    def distribution(self) -> Shocks:
        return self._gaussian() if self.probability is None else self._bernoulli(self.probability)

    def _gaussian(self) -> GaussianShocks:
        if self.loss != SHOCKS.loss:
            raise InputError("--loss goes with --probability")
        return GaussianShocks(
            drift=share("--drift", self.drift),
            volatility=share("--volatility", self.volatility),
            correlation=fraction("--correlation", self.correlation),
        )

    def _bernoulli(self, probability: str) -> BernoulliShocks:
        for name in ("drift", "volatility", "correlation"):
            if getattr(self, name) != getattr(SHOCKS, name):
                raise InputError(f"--{name} is for Gaussian shocks, and --probability for independent ones; drop one")
        return BernoulliShocks(fraction("--probability", probability), fraction("--loss", self.loss))


SHOCKS = ShockFlags()
