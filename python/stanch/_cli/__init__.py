"""The `stanch` command. Results go to standard output, everything else to standard error."""

from __future__ import annotations

import io
import os
import sys
import threading
import warnings
from collections.abc import Sequence

from cyclopts import CycloptsError

from .._errors import InputError, MissingExtraError, StanchError
from .commands import app
from .output import remark, typed


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status: 0, 2 for bad input, 130 after Ctrl-C, else 1."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_: remark(f"warning: {message}")
            typed.set(list(sys.argv[1:] if arguments is None else arguments))
            command, bound, _ = app.parse_args(arguments, exit_on_error=False, print_error=False)
            command(*bound.args, **bound.kwargs)
    except (CycloptsError, StanchError) as error:
        remark(f"error: {error}")
        return 2 if isinstance(error, CycloptsError | InputError | MissingExtraError) else 1
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or Python complains when it exits
    except KeyboardInterrupt:
        remark("interrupted")
        if arguments is None and threading.active_count() > 1:
            os._exit(130)  # HiGHS can take seconds to notice that it should stop
        return 130
    return 0
