"""From checked parts to the core's network."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ... import _core
from ..._base.arrays import for_core, frozen, is_sparse
from ..._base.errors import InputError
from ..._base.memory import require_memory
from ..._base.types import Floats, Labels
from ..._base.words import listed, plural
from ..economy import Economy
from .models import DebtRank, core_model, in_words
from .parts import TIE, Parts

BYTES_A_CELL = 40  # of the exposures: the copies on the way to the core, and those that a search makes
NO_BAILOUTS = (
    "DebtRank plans no bailouts, since under it cash for a sound bank can do more than any rescue. Plan under Furfine "
    "or Eisenberg-Noe, and try those payments here with `payments`; for losses without help, run a cascade, or a "
    "stress test with a budget of 0"
)


class Built(NamedTuple):
    economy: Economy
    banks: _core.Banks


def build(parts: Parts) -> Built:
    exposures = frozen(parts.exposures)
    liabilities = frozen(parts.external_liabilities)
    assets, model = parts.assets, parts.model
    cells = exposures.nnz if is_sparse(exposures) else exposures.size
    require_memory(BYTES_A_CELL * cells, f"a network of {len(liabilities):,} banks", "pass sparse exposures")
    if isinstance(model, DebtRank):
        total_assets = assets.held() + exposures.sum(axis=1)
        _require_equity(total_assets - liabilities - exposures.sum(axis=0), total_assets, parts.about.labels)
    banks = _core.Banks(
        exposures=for_core(exposures),
        prices=assets.prices,
        asset_shares=None if assets.shares is None else for_core(assets.shares),
        external_liabilities=liabilities,
        model=core_model(model),
    )
    core = banks.network()
    economy = Economy(
        core=core,
        about=replace(parts.about, debt_model=in_words(model)),
        assets=assets,
        holdings=exposures,
        own_weights={"equity": np.maximum(core.book_values() - core.book_thresholds(), 0)},
        fingerprint=[repr(model), exposures, assets.prices, liabilities, assets.shares],
        is_dense=False,
        no_bailouts=NO_BAILOUTS if isinstance(model, DebtRank) else "",
    )
    return Built(economy, banks)


def _require_equity(equity: Floats, assets: Floats, labels: Labels) -> None:
    without = equity <= TIE * assets
    if without.any():
        raise InputError(
            f"DebtRank measures losses against equity, and {plural(without.sum(), 'bank')} had none before any shock "
            f"({listed(labels[without])}). Correct that, choose another model, or leave such banks out, as "
            'read_network does with insolvent="drop" (on the command line, --insolvent drop)'
        )
