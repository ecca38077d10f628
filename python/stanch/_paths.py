"""Opening the files that users name."""

from __future__ import annotations

import io
import lzma
import os
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from . import _checks as check
from ._errors import InputError

DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, NotImplementedError, RuntimeError)


def as_path(path: Any) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"expected the path of a file, not {type(path).__name__}")
    return Path(path).expanduser()


@contextmanager
def reading(path: Path) -> Iterator[Any]:
    """An open file, with the system's refusals put plainly."""
    try:
        file = path.open("rb", buffering=0)  # a buffer would copy a large file once more
    except FileNotFoundError:
        nearby = [other.name for other in path.parent.glob("*")] if path.parent.is_dir() else []
        raise InputError(f"there is no file {path}{check.suggestion(path.name, nearby)}; check the path") from None
    except (OSError, ValueError) as error:
        reason = "it is a folder; name a file in it" if path.is_dir() else getattr(error, "strerror", error)
        raise InputError(f"cannot read {path}: {reason}") from None
    with file:
        try:
            yield file if file.seekable() else io.BytesIO(file.read())
        except DAMAGE as error:
            raise InputError(f"{path.name} is damaged, cut short or encrypted ({error}); get it again") from None


def writable_folder(folder: Path) -> Path:
    """Make the folder if need be, and prove that it takes files."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryFile(dir=folder):
            return folder
    except OSError as error:
        reason = "it is a file" if folder.is_file() else error.strerror
        raise InputError(f"cannot write to the folder {folder}: {reason}; name another") from None
