"""The models of contagion among banks. Each says what share of its debts a bank repays."""

from __future__ import annotations

from dataclasses import dataclass, fields
from typing import ClassVar, Literal, TypeAlias

from ... import _core
from ..._base import checks as check
from ..._base.checks import SHARE
from ..._base.errors import InputError
from ..._base.words import exact_percent

ModelName: TypeAlias = Literal["eisenberg-noe", "furfine", "debtrank"]


@dataclass(frozen=True)
class _Recoveries:
    """A model whose fields are all shares."""

    name: ClassVar[ModelName]

    def __post_init__(self) -> None:
        for field in fields(self):
            object.__setattr__(self, field.name, check.number(field.name, getattr(self, field.name), SHARE))


@dataclass(frozen=True)
class EisenbergNoe(_Recoveries):
    """A bank that fails shares out what it has among all its creditors, in proportion to their claims.

    Recoveries under 1 are the costs of default of Rogers and Veraart.

    Args:
        asset_recovery: The share of its external assets, and of any payment, that reaches its creditors.
        claim_recovery: Likewise of what other banks repay to it.

    >>> import stanch
    >>> banks = stanch.DebtNetwork([[0, 4], [0, 0]], [6, 10], equity=1, model=stanch.EisenbergNoe(0.5))
    >>> banks.cascade({"1": -0.2}).unpaid.round(2)
    array([4.22, 5.  ])
    """

    name: ClassVar[ModelName] = "eisenberg-noe"

    asset_recovery: float = 1.0
    claim_recovery: float = 1.0


@dataclass(frozen=True)
class Furfine(_Recoveries):
    """A bank that fails repays a fixed share of its debts, however little it lacks.

    Args:
        recovery: That share.

    >>> import stanch
    >>> banks = stanch.DebtNetwork([[0, 4], [0, 0]], [6, 10], equity=1, model=stanch.Furfine(0.4))
    >>> banks.cascade({"1": -0.2}).equity
    array([-1.4, -1. ])
    """

    name: ClassVar[ModelName] = "furfine"

    recovery: float = 0.0


@dataclass(frozen=True)
class DebtRank(_Recoveries):
    """Linear DebtRank: a claim loses the share that its debtor has lost of its equity, also before any default.

    It needs each bank to have equity, and it plans no bailouts.

    >>> import stanch
    >>> banks = stanch.DebtNetwork([[0, 4], [0, 0]], [6, 10], equity=1, model=stanch.DebtRank())
    >>> banks.cascade({"1": -0.01}).equity.round(2)
    array([0.6, 0.9])
    """

    name: ClassVar[ModelName] = "debtrank"


Model: TypeAlias = EisenbergNoe | Furfine | DebtRank

MODELS: dict[ModelName, type[Model]] = {kind.name: kind for kind in (EisenbergNoe, Furfine, DebtRank)}


def model_of(model: Model | str) -> Model:
    """A name stands for that model with its defaults."""
    if isinstance(model, Model):
        return model
    if not isinstance(model, str):
        raise InputError(f"model is {model!r}; give one such as stanch.Furfine(), or a name: {', '.join(MODELS)}")
    spelt = "".join(filter(str.isalpha, model.casefold()))
    name = next((name for name in MODELS if name.replace("-", "") == spelt), model)
    return MODELS[check.choice("model", name, MODELS)]()


def core_model(model: Model) -> _core.EisenbergNoe | _core.Furfine | _core.DebtRank:
    match model:
        case EisenbergNoe():
            return _core.EisenbergNoe(asset_recovery=model.asset_recovery, claim_recovery=model.claim_recovery)
        case Furfine():
            return _core.Furfine(recovery=model.recovery)
        case DebtRank():
            return _core.DebtRank()


def in_words(model: Model) -> str:
    match model:
        case EisenbergNoe(asset_recovery=1.0, claim_recovery=1.0):
            return "Eisenberg-Noe"
        case EisenbergNoe(asset_recovery=of_assets, claim_recovery=of_claims):
            shares = f"{exact_percent(of_assets)} of assets and {exact_percent(of_claims)} of claims"
            return f"Eisenberg-Noe, recovering {shares}"
        case Furfine():
            return f"Furfine, recovering {exact_percent(model.recovery)}"
        case DebtRank():
            return "DebtRank"
