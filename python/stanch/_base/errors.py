"""The exceptions and warnings that stanch raises."""

from __future__ import annotations

import importlib
from types import ModuleType


class StanchError(Exception):
    """The base of every error that stanch raises."""

    __module__ = "stanch"


class InputError(StanchError, ValueError):
    """An argument or a file cannot be used as it is."""

    __module__ = "stanch"


class AccuracyError(StanchError):
    """A result could not be computed or verified to the promised accuracy."""

    __module__ = "stanch"


class MissingExtraError(StanchError, ImportError):
    """An optional package is needed and not installed."""

    __module__ = "stanch"


class StanchWarning(UserWarning):
    """A result came back, but deserves a second look."""

    __module__ = "stanch"


def optional(module: str, purpose: str) -> ModuleType:
    """Import an optional package, or say how to get it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise MissingExtraError(f"{purpose} needs the package {module}: run `pip install {module}`") from error
