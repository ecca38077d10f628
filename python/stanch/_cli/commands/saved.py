"""`stanch report` and `stanch compare`, which work on saved stress tests."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

from cyclopts import Parameter

from ..._base.errors import InputError
from ..._base.paths import as_path
from ..._base.results import with_unit
from ..._readers.saved import load
from ..._report.replacing import SAVED
from ..._risk.stress import comparison
from ..._risk.stress.result import StressResult
from ..flags import By, Json, Out, Title
from ..output import Output

Unit = Annotated[str | None, Parameter(help="What to call the unit of money, such as `'US$ million'`.")]


def report(saved: str, /, *, out: Out = None, by: By = (), title: Title = None, unit: Unit = None) -> None:
    """
    Args:
        saved: A `result.stanch`, or its folder. By default the report goes beside it.
    """
    path = _file(saved)
    result = _loaded(path, unit)
    Output.checked(out=out or str(path.parent), by=by, title=title).publish(result, command="")


def compare(*saved: str, out: Out = None, title: Title = None, unit: Unit = None, json: Json = False) -> None:
    """
    Args:
        saved: Two or more of `result.stanch`, or their folders, each as `PATH` or `NAME=PATH`. Differences are from the
            first.
    """
    output = Output.checked(json=json, out=out, title=title)
    results: dict[object, StressResult] = {}
    for text in saved:
        name, equals, place = ("", "", text) if Path(text).exists() else text.rpartition("=")
        path = _file(place)
        if not equals:
            name = path.resolve().parent.name if path.name == SAVED else path.stem
        if name in results:
            raise InputError(f"two results are called {name!r}; name them, as in NAME=PATH")
        results[name] = _loaded(path, unit)
    output.give(comparison.compare(results))


def _file(text: str) -> Path:
    path = as_path(text)
    return path / SAVED if path.is_dir() else path


def _loaded(path: Path, unit: str | None) -> StressResult:
    result = load(path)
    if not isinstance(result, StressResult):
        raise InputError(f"{path.name} is a network, not the result of a stress test; run `stanch stress` on it")
    return result if unit is None else with_unit(result, unit)
