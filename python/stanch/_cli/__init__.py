"""The `stanch` command. Results go to standard output, everything else to standard error."""

from __future__ import annotations

import io
import os
import sys
import warnings
from collections.abc import Sequence
from importlib.metadata import version

from cyclopts import App, CycloptsError, Parameter

from .._base.errors import InputError, InputWarning, MissingExtraError, StanchError
from .commands.cascade import cascade
from .commands.data import fetch, info
from .commands.rescue import rescue
from .commands.stress import report, stress
from .commands.tail import tail
from .commands.worst import worst
from .output import remark, typed

FAILED = 1
BAD_INPUT = 2
INTERRUPTED = 130

app = App(
    name="stanch",
    version=version("stanch"),
    default_parameter=Parameter(negative=()),
    help="Who fails when a shock hits firms that hold each other, where a bailout does most good, and which "
    "shocks are worst.",
)
for each in (stress, cascade, rescue, worst, tail, report, info, fetch):
    app.command(each)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        _run(arguments)
    except (CycloptsError, StanchError) as error:
        remark(f"error: {error}")
        return BAD_INPUT if isinstance(error, CycloptsError | InputError | MissingExtraError) else FAILED
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or Python complains when it exits
    except KeyboardInterrupt:
        remark("interrupted")
        return INTERRUPTED
    return 0


def _run(arguments: Sequence[str] | None) -> None:
    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_: remark(f"warning: {message}")
        warnings.simplefilter("ignore", InputWarning)
        typed.set(list(sys.argv[1:] if arguments is None else arguments))
        command, bound, _ = app.parse_args(arguments, exit_on_error=False, print_error=False)
        command(*bound.args, **bound.kwargs)
