"""The saved-file format: a zip of `stanch.json` and one `.npy` file an array. It holds no pickle.

`stanch.json` has the format's version, the kind of object, and a tree of its fields. In the tree an array stands
as `{"array": member}` and a sparse matrix as `{"sparse": shape, "data": ..., "indices": ..., "indptr": ...}`.
docs/data.md lists the fields. A change that an older stanch would misread needs a new version, and a step in
`read` that brings older trees up to date.
"""

from __future__ import annotations

import json
import os
import secrets
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib.metadata import version
from pathlib import Path
from typing import IO, Any

import numpy as np

from . import _checks as check
from ._errors import InputError
from ._paths import as_path, reading

VERSION = 1
MANIFEST = "stanch.json"


@contextmanager
def replacing(path: Path) -> Iterator[IO[bytes]]:
    """A file that takes the place of `path` only once it is whole."""
    path = path.resolve()
    partial = path.parent / f".{path.name[:100]}.{secrets.token_hex(4)}.partial"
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


def write(path: Any, kind: str, fields: dict[str, Any], *, compress: bool = True) -> None:
    packing = zipfile.ZIP_DEFLATED if compress else zipfile.ZIP_STORED
    with replacing(as_path(path)) as file, zipfile.ZipFile(file, "w", packing, compresslevel=1) as archive:

        def encode(value: Any, name: str) -> Any:
            if isinstance(value, dict):
                return {key: encode(item, f"{name}{key}.") for key, item in value.items()}
            if check.is_sparse(value):
                parts = {part: getattr(value, part) for part in ("data", "indices", "indptr")}
                return {"sparse": list(value.shape), **encode(parts, name)}
            if isinstance(value, np.ndarray):
                with archive.open(f"{name}npy", "w", force_zip64=True) as member:
                    np.save(member, value, allow_pickle=False)
                return {"array": f"{name}npy"}
            return value.item() if isinstance(value, np.generic) else value

        manifest = {"format": VERSION, "kind": kind, "written_by": version("stanch"), "fields": encode(fields, "")}
        archive.writestr(MANIFEST, json.dumps(manifest, indent=1))


def is_saved(path: Path) -> bool:
    with suppress(OSError, zipfile.BadZipFile, ValueError):
        if path.is_file():
            with zipfile.ZipFile(path) as archive:
                return MANIFEST in archive.namelist()
    return path.suffix == ".stanch"


def read(path: Path) -> tuple[str, dict[str, Any]]:
    """The kind and the fields."""
    with reading(path) as file, zipfile.ZipFile(file) as archive:
        if MANIFEST not in archive.namelist():
            raise InputError(f"{path.name} was not saved by stanch; read a table with read_table")
        check.memory(sum(member.file_size for member in archive.infolist()), path.name, "use a larger machine")

        def decode(value: Any) -> Any:
            if not isinstance(value, dict):
                return value
            if "array" in value:
                with archive.open(value["array"]) as member:
                    array = np.lib.format.read_array(member, allow_pickle=False)
                    member.read()  # the checksum is tested at the end
                return array
            fields = {key: decode(item) for key, item in value.items()}
            if "sparse" in value:
                from scipy import sparse

                matrix = sparse.csr_array((fields["data"], fields["indices"], fields["indptr"]), tuple(value["sparse"]))
                matrix.check_format()
                return matrix
            return fields

        with intact(path):
            manifest = json.loads(archive.read(MANIFEST))
            if manifest["format"] > VERSION:
                raise InputError(
                    f"{path.name} has format version {manifest['format']}, and this stanch ({version('stanch')}) "
                    f"reads up to version {VERSION}; upgrade stanch to open it"
                )
            return manifest["kind"], decode(manifest["fields"])


@contextmanager
def intact(path: Path) -> Iterator[None]:
    """Puts down to damage whatever goes wrong while the file's contents are used."""
    try:
        yield
    except InputError:
        raise
    except (KeyError, TypeError, ValueError, MemoryError) as error:
        raise InputError(f"{path.name} is damaged ({error!r}); save it again") from None
