"""Files that stanch saved."""

from __future__ import annotations

import os

from .. import _storage
from .._errors import InputError
from .._network import Network
from .._paths import as_path
from .._stress_result import StressResult


def load(path: str | os.PathLike[str]) -> Network | StressResult:
    """Open what `Network.save` or `StressResult.save` wrote, in this release or any earlier one."""
    file = as_path(path)
    kind, fields = _storage.read(file)
    with _storage.intact(file):
        if kind == "network":
            return Network._restore(fields)
        if kind == "stress result":
            return StressResult._restore(fields)
    raise InputError(f"{file.name} holds a {kind}, not a network or a stress result")
