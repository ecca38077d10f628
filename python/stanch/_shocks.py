"""Distributions of asset returns."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

from . import _checks as check
from . import _core, _labels
from ._checks import Floats
from ._display import percent
from ._network import Network


class Shocks:
    """What the distributions share. Each parameter in `_limits` is a number, or varies by asset."""

    _limits: ClassVar[dict[str, dict[str, Any]]]

    def __post_init__(self) -> None:
        for name, limits in self._limits.items():
            value = getattr(self, name)
            if isinstance(value, Mapping) or check.is_pandas(value, "Series"):
                keys = _labels.texts(name, value.keys(), len(value))
                check.vector(name, [amount for _, amount in value.items()], keys, **limits)
                value = dict(value) if isinstance(value, Mapping) else value.copy()
            else:
                value = check.within(name, check.floats(name, value), **limits)
                value = check.frozen(value) if value.ndim else float(value)
            object.__setattr__(self, name, value)

    def _for_core(self, assets: _labels.Index) -> Any:
        return tuple(assets.values(name, getattr(self, name), default=0.0) for name in self._limits)

    def _spelt(self, name: str) -> str:
        value = getattr(self, name)
        return f"{name} {percent(value) if isinstance(value, float) else 'by asset'}"

    def _describe(self) -> str:
        raise NotImplementedError

    def sample(self, assets: Network | int, scenarios: int, *, seed: int | None = None) -> Floats:
        """Returns as `[scenario, asset]`: the very ones that `stress_test` draws from this seed.

        `assets` is a network, or a number of assets.
        """
        if isinstance(assets, Network):
            index = assets._asset_index
        else:
            index = _labels.Index(_labels.labels("assets", None, check.count("assets", assets)), "asset")
        scenarios = check.count("scenarios", scenarios)
        check.memory(8 * scenarios * len(index.labels), "the sample", "ask for fewer scenarios")
        return _core.Scenarios.seeded(self._for_core(index), check.seed(seed)).draw(scenarios).reshape(scenarios, -1)


@dataclass(frozen=True, eq=False)
class GaussianShocks(Shocks):
    """Returns `max(-1, drift + volatility * (√correlation * z + √(1 - correlation) * ε))`.

    `z` is one standard normal for all assets and `ε` one for each. The defaults are the paper's. `drift` and
    `volatility` may vary by asset, as an array or by label; assets that a mapping leaves out get 0.
    """

    drift: Any = -0.3
    volatility: Any = 0.15
    correlation: float = 0.6

    _limits: ClassVar = {"drift": {"low": -1}, "volatility": {"low": 0}}

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "correlation", check.number("correlation", self.correlation, low=0, high=1))

    def _for_core(self, assets: _labels.Index) -> Any:
        return *super()._for_core(assets), self.correlation

    def _describe(self) -> str:
        return f"Gaussian, {self._spelt('drift')}, {self._spelt('volatility')}, correlation {self.correlation:g}"


@dataclass(frozen=True, eq=False)
class BernoulliShocks(Shocks):
    """Each asset independently loses the share `loss` of its price, with `probability`.

    Both may vary by asset, as an array or by label; assets that a mapping leaves out get 0.
    """

    probability: Any
    loss: Any = 1.0

    _limits: ClassVar = {"probability": {"low": 0, "high": 1}, "loss": {"low": 0, "high": 1}}

    def _describe(self) -> str:
        return f"independent asset failures, {self._spelt('probability')}, {self._spelt('loss')}"
