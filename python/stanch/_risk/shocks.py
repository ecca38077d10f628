"""Distributions of asset returns."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from .. import _core
from .._base import checks as check
from .._base.arrays import frozen, is_series
from .._base.checks import NON_NEGATIVE, RETURN, SHARE, Range
from .._base.errors import InputWarning, warn
from .._base.index import Index, is_by_label
from .._base.labels import distinct, text, texts
from .._base.memory import FLOAT_BYTES, require_memory
from .._base.types import Floats, Vector
from .._base.words import percent
from .._networks.base_network import BaseNetwork, economy_of

MOST_SPELT = 3  # entries of a mapping that a description lists
WILD = 3  # a drift or volatility from here on was probably meant as a percentage


@dataclass(frozen=True, eq=False)
class Distribution:
    """Shocks, resolved against the assets of one network."""

    core: _core.GaussianShocks | _core.BernoulliShocks | _core.FactorShocks
    parameters: Mapping[str, Floats | float]  # in the order of the arguments
    description: str


class Shocks:
    """A distribution of returns: `GaussianShocks`, `BernoulliShocks` or `FactorShocks`."""

    def sample(self, assets: BaseNetwork | int, scenarios: int, *, seed: int | None = None) -> Floats:
        """Returns as `[scenario, asset]`: the very ones that `stress_test` draws from this seed.

        `assets` is a network, or a number of assets.

        >>> import stanch
        >>> stanch.BernoulliShocks(0.3, loss=0.5).sample(4, 2, seed=7)
        array([[ 0. , -0.5,  0. ,  0. ],
               [ 0. ,  0. , -0.5, -0.5]])
        """
        if isinstance(assets, BaseNetwork):
            index = economy_of(assets).asset_index
        else:
            index = Index(distinct("assets", None, check.count("assets", assets)), "asset")
        scenarios = check.count("scenarios", scenarios)
        require_memory(FLOAT_BYTES * scenarios * len(index), "the sample", "ask for fewer scenarios")
        seeded = _core.SeededScenarios(shocks=self._over(index).core, seed=check.seed(seed))
        return _core.draw(seeded, scenarios)

    def _over(self, assets: Index) -> Distribution:
        raise NotImplementedError


def distribution_of(shocks: Shocks, assets: Index) -> Distribution:
    return shocks._over(assets)  # noqa: SLF001


@dataclass(frozen=True, eq=False)
class GaussianShocks(Shocks):
    """Returns `max(-1, drift + volatility * (√correlation * z + √(1 - correlation) * ε))`.

    `z` is one standard normal for all assets and `ε` one for each. The defaults are the paper's. `drift` and
    `volatility` may vary by asset, as an array or by label; assets that a mapping leaves out get 0.

    >>> import stanch
    >>> stanch.GaussianShocks(drift={"*": -0.1, "CHN:*": -0.3}, volatility=0.05)
    GaussianShocks(drift={'*': -0.1, 'CHN:*': -0.3}, volatility=0.05, correlation=0.6)
    """

    drift: Vector = -0.3
    volatility: Vector = 0.15
    correlation: float = 0.6

    def __post_init__(self) -> None:
        object.__setattr__(self, "drift", own_copy("drift", self.drift, RETURN))
        object.__setattr__(self, "volatility", own_copy("volatility", self.volatility, NON_NEGATIVE))
        object.__setattr__(self, "correlation", check.number("correlation", self.correlation, SHARE))

    def _over(self, assets: Index) -> Distribution:
        drift = assets.values("drift", self.drift, default=0.0)
        volatility = assets.values("volatility", self.volatility, default=0.0)
        _warn_if_wild(drift, volatility)
        return Distribution(
            _core.GaussianShocks(drift=drift, volatility=volatility, correlation=self.correlation),
            {"drift": drift, "volatility": volatility, "correlation": self.correlation},
            f"Gaussian, drift {spelt(drift, self.drift)}, volatility {spelt(volatility, self.volatility)}, "
            f"correlation {self.correlation:g}",
        )


@dataclass(frozen=True, eq=False)
class BernoulliShocks(Shocks):
    """Each asset independently loses the share `loss` of its price, with `probability`.

    Both may vary by asset, as an array or by label; assets that a mapping leaves out get 0.

    >>> import stanch
    >>> stanch.BernoulliShocks(0.02)
    BernoulliShocks(probability=0.02, loss=1.0)
    """

    probability: Vector
    loss: Vector = 1.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "probability", own_copy("probability", self.probability, SHARE))
        object.__setattr__(self, "loss", own_copy("loss", self.loss, SHARE))

    def _over(self, assets: Index) -> Distribution:
        probability = assets.values("probability", self.probability, default=0.0)
        loss = assets.values("loss", self.loss, default=0.0)
        return Distribution(
            _core.BernoulliShocks(probability=probability, loss=loss),
            {"probability": probability, "loss": loss},
            f"independent asset failures, probability {spelt(probability, self.probability)}, "
            f"loss {spelt(loss, self.loss)}",
        )


def own_copy(name: str, value: object, limits: Range) -> object:
    """A checked parameter that later changes to the user's object do not reach."""
    if is_by_label(value):
        labels = texts(name, value.keys(), len(value))
        check.vector(name, [amount for _, amount in value.items()], labels, limits)
        return value.copy() if is_series(value) else dict(value)
    values = check.within(name, check.floats(name, value), limits)
    return frozen(values) if values.ndim else float(values)


def _warn_if_wild(drift: Floats, volatility: Floats) -> None:
    for name, largest in (("drift", drift.max()), ("volatility", volatility.max())):
        if largest >= WILD:
            advice = f"write {largest / 100:g} for {largest:g}%"
            warn(f"a {name} of {largest:g} is {percent(largest, 0)}; {advice}", InputWarning)


def spelt(values: Floats, given: object = None) -> str:
    """A share for each asset, in a few words: as it was `given` if that is a short mapping, or else by its range."""
    low, high = percent(values.min()), percent(values.max())
    if low == high:
        return low
    if isinstance(given, dict) and len(given) <= MOST_SPELT:
        return " and ".join(f"{percent(share)} for {text(label)}" for label, share in given.items())
    return f"from {low} to {high}"
