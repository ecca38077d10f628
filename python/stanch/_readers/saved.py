"""Files that stanch saved."""

from __future__ import annotations

from .._base import storage
from .._base.errors import InputError
from .._base.paths import as_path
from .._base.types import FilePath
from .._networks.debt import network as banks
from .._networks.equity import network
from .._risk.stress import result


def load(path: FilePath) -> network.Network | banks.DebtNetwork | result.StressResult:
    """Open what the `save` of a network or a stress result wrote, in this release or any earlier one.

    >>> import stanch
    >>> stanch.examples.business_group().save("group.stanch")
    >>> stanch.load("group.stanch").total_assets
    2240.0
    """
    file = as_path(path)
    saved = storage.read(file)
    with storage.intact(file):
        if saved.kind == network.SAVED_KIND:
            return network.restored(saved.fields)
        if saved.kind == banks.SAVED_KIND:
            return banks.restored(saved.fields)
        if saved.kind == result.SAVED_KIND:
            return result.restored(saved.fields)
    raise InputError(f"{file.name} holds a {saved.kind}, not a network or a stress result")
