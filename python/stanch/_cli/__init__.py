"""The `stanch` command. Results go to standard output, everything else to standard error."""

from __future__ import annotations

import io
import os
import sys
import warnings
from collections.abc import Sequence

from cyclopts import App, CycloptsError, Parameter

from .._base.errors import InputError, InputWarning, MissingExtraError, StanchError
from .commands import COMMANDS
from .terminal import remark, typed

FAILED = 1
BAD_INPUT = 2
INTERRUPTED = 130


def _version() -> str:
    from importlib.metadata import version

    return version("stanch")


app = App(
    name="stanch",
    version=_version,
    default_parameter=Parameter(negative=()),
    help="Who fails when a shock hits firms that hold each other, where a bailout does most good, and which "
    "shocks are worst.",
    help_format="plaintext",  # Markdown takes a fifth of the time of `stanch --help` to load
)
for name, module, summary in COMMANDS:
    app.command(f"{__name__}.commands.{module}:{name}", name=name, help=summary, help_format="markdown")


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
