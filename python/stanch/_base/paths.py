"""Opening and replacing the files that users name."""

from __future__ import annotations

import io
import lzma
import os
import secrets
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from .errors import InputError
from .words import suggestion

DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, NotImplementedError, RuntimeError)
LONGEST_STEM = 100  # of a temporary name, which must stay under the system's limit


def as_path(path: object) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"expected the path of a file, not {type(path).__name__}")
    return Path(path).expanduser()


@contextmanager
def reading(path: Path) -> Iterator[IO[bytes]]:
    """An open file, with the system's refusals put plainly."""
    try:
        file = path.open("rb", buffering=0)  # a buffer would copy a large file once more
    except FileNotFoundError:
        nearby = [other.name for other in path.parent.glob("*")] if path.parent.is_dir() else []
        raise InputError(f"there is no file {path}{suggestion(path.name, nearby)}; check the path") from None
    except (OSError, ValueError) as error:
        reason = "it is a folder; name a file in it" if path.is_dir() else getattr(error, "strerror", error)
        raise InputError(f"cannot read {path}: {reason}") from None
    with file:
        try:
            yield file if file.seekable() else io.BytesIO(file.read())
        except DAMAGE as error:
            raise InputError(f"{path.name} is damaged, cut short or encrypted ({error}); get it again") from None


@contextmanager
def replacing(path: Path) -> Iterator[IO[bytes]]:
    """A file that takes the place of `path` only once it is whole."""
    path = path.resolve()
    partial = path.parent / f".{path.name[:LONGEST_STEM]}.{secrets.token_hex(4)}.partial"
    try:
        with partial.open("xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from None
    finally:
        with suppress(OSError):
            partial.unlink()


def writable_folder(folder: Path) -> Path:
    """Make the folder if need be, and prove that it takes files."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryFile(dir=folder):
            return folder
    except OSError as error:
        reason = "it is a file" if folder.is_file() else error.strerror
        raise InputError(f"cannot write to the folder {folder}: {reason}; name another") from None
