"""The saved-file format: a zip of `stanch.json` and one `.npy` file an array. It holds no pickle.

`stanch.json` has the format's version, the kind of object, and a tree of its fields. In the tree an array stands
as `{"array": member}` and a sparse matrix as `{"sparse": shape, "data": ..., "indices": ..., "indptr": ...}`.
docs/data.md lists the fields. A change that an older stanch would misread needs a new version, and whoever
restores the fields must take those of every older one.
"""

from __future__ import annotations

import json
import zipfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from .about import About, Note, NoteKind
from .arrays import is_sparse
from .errors import InputError, StanchError
from .memory import require_memory
from .paths import as_path, reading, replacing
from .types import FilePath

VERSION = 2
MANIFEST = "stanch.json"
# A file without `note_kinds` has only the texts of its notes. These are all the assumptions that one can hold.
UNMARKED_ASSUMPTIONS = (
    "The file is not UTF-8",
    "No row of value added",
    "Inputs but no value added",
    "Totals do not add up",
    "No list of holdings",
)

Fields: TypeAlias = dict[str, Any]  # as read from a file, and so of no known type


@dataclass(frozen=True)
class Saved:
    """What a file holds. The field `about`, where there is one, is an `About`."""

    kind: str
    fields: Fields


def write(path: FilePath, kind: str, fields: Mapping[str, object]) -> None:
    manifest: dict[str, object] = {"format": VERSION, "kind": kind, "written_by": version("stanch")}
    if isinstance(about := fields.get("about"), About):
        # Beside the fields and not among them, where a release that does not know them would stumble.
        manifest["note_kinds"] = [note.kind.value for note in about.notes]
        kept = vars(about) | {"notes": about.note_texts}
        manifest["sector_names"] = kept.pop("sector_names")
        manifest["debt_model"] = kept.pop("debt_model")
        fields = {**fields, "about": kept}
    with replacing(as_path(path)) as file, zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        manifest = {key: _encode(value, f"{key}.", archive) for key, value in manifest.items()}
        manifest["fields"] = _encode(fields, "", archive)
        archive.writestr(MANIFEST, json.dumps(manifest, indent=1))


def _encode(value: object, prefix: str, archive: zipfile.ZipFile) -> object:
    """The value for JSON. Its arrays go into the archive, under names that start with `prefix`."""
    if isinstance(value, dict):
        return {key: _encode(item, f"{prefix}{key}.", archive) for key, item in value.items()}
    if is_sparse(value):
        parts = {"sparse": list(value.shape), "data": value.data, "indices": value.indices, "indptr": value.indptr}
        return _encode(parts, prefix, archive)
    if isinstance(value, np.ndarray):
        with archive.open(f"{prefix}npy", "w", force_zip64=True) as member:
            np.save(member, value, allow_pickle=False)
        return {"array": f"{prefix}npy"}
    return value.item() if isinstance(value, np.generic) else value


def is_saved(path: Path) -> bool:
    with suppress(OSError, zipfile.BadZipFile, ValueError):
        if path.is_file():
            with zipfile.ZipFile(path) as archive:
                return MANIFEST in archive.namelist()
    return path.suffix == ".stanch"


def read(path: Path) -> Saved:
    with reading(path) as file, zipfile.ZipFile(file) as archive:
        if MANIFEST not in archive.namelist():
            raise InputError(f"{path.name} was not saved by stanch; read a table with read_table")
        require_memory(sum(member.file_size for member in archive.infolist()), path.name, "use a larger machine")
        with intact(path):
            manifest = json.loads(archive.read(MANIFEST))
            if manifest["format"] > VERSION:
                raise InputError(
                    f"{path.name} has format version {manifest['format']}, and this stanch ({version('stanch')}) "
                    f"reads up to version {VERSION}; upgrade stanch to open it"
                )
            fields = _decode(manifest["fields"], archive)
            if "about" in fields:
                beside = {
                    "sector_names": _decode(manifest.get("sector_names"), archive),
                    "debt_model": manifest.get("debt_model", ""),
                }
                fields["about"] = _about(fields["about"] | beside, manifest.get("note_kinds"))
            return Saved(manifest["kind"], fields)


def _decode(value: object, archive: zipfile.ZipFile) -> Any:
    if not isinstance(value, dict):
        return value
    if "array" in value:
        with archive.open(value["array"]) as member:
            array = np.lib.format.read_array(member, allow_pickle=False)
            member.read()  # the checksum is tested at the end
        return array
    fields = {key: _decode(item, archive) for key, item in value.items()}
    if "sparse" in value:
        from scipy import sparse

        matrix = sparse.csr_array((fields["data"], fields["indices"], fields["indptr"]), tuple(value["sparse"]))
        matrix.check_format()
        return matrix
    return fields


def _about(fields: Fields, note_kinds: list[str] | None) -> About:
    texts = fields.pop("notes")
    kinds = map(_unmarked_kind, texts) if note_kinds is None else map(NoteKind, note_kinds)
    notes = tuple(Note(text, kind) for text, kind in zip(texts, kinds, strict=True))
    about = About(**fields, notes=notes)
    names = [array for array in (about.labels, *about.levels.values(), about.sector_names) if array is not None]
    are_names = all(array.dtype.kind == "U" and array.shape == (len(about.labels),) for array in names)
    if not (are_names and all(isinstance(text, str) for text in (about.name, about.unit, about.debt_model, *texts))):
        raise TypeError("its labels or notes are not text")
    return about


def _unmarked_kind(text: object) -> NoteKind:
    return NoteKind.ASSUMPTION if str(text).startswith(UNMARKED_ASSUMPTIONS) else NoteKind.DETAIL


@contextmanager
def intact(path: Path) -> Iterator[None]:
    """Puts down to damage whatever goes wrong while the file's contents are used."""
    try:
        yield
    except StanchError:
        raise
    except Exception as error:  # NumPy's and SciPy's parsers raise whatever they stumble on
        raise InputError(f"{path.name} is damaged ({error!r}); save it again") from None
