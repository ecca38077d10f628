"""The exceptions and warnings that stanch raises."""

from __future__ import annotations

import importlib
import inspect
import warnings
from types import ModuleType

from .words import visible_lines


class StanchError(Exception):
    """The base of every error that stanch raises."""

    __module__ = "stanch"

    def __str__(self) -> str:
        return visible_lines(super().__str__())  # it may quote a file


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


class InputWarning(StanchWarning):
    """The input may not mean what it was taken to. Commands say that in their own way, and ignore this."""


def warn(message: str, category: type[StanchWarning] = StanchWarning) -> None:
    """At the user's own line, however deep in stanch the cause lies."""
    frame = inspect.currentframe()
    level = 1
    while frame is not None and frame.f_globals.get("__name__", "").partition(".")[0] in ("stanch", "contextlib"):
        frame = frame.f_back
        level += 1
    warnings.warn(visible_lines(message), category, stacklevel=level)


def optional(module: str, purpose: str) -> ModuleType:
    """Import an optional package, or say how to get it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise MissingExtraError(f"{purpose} needs the package {module}: run `pip install {module}`") from error
