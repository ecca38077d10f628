"""Folders in pymrio's format, which is also that of EXIOBASE: a text file an array, listed in a file of parameters."""

from __future__ import annotations

import json
import zipfile
from collections.abc import Iterator
from contextlib import AbstractContextManager
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import IO, TypeAlias

from .._base.errors import InputError
from .._base.paths import reading
from .sheet import Cell

Folder: TypeAlias = Path | zipfile.Path

PARAMETERS = "file_parameters.json"
TEXT_ENDINGS = (".txt", ".tsv", ".csv")
ADVICE = "open it with pymrio, and pass the system to stanch.Table.from_pymrio"


@dataclass(frozen=True)
class StoredArray:
    name: str  # such as `Z`, or `satellite/F`
    file: Folder
    corner: Cell  # of its numbers

    @property
    def size(self) -> int:
        if isinstance(self.file, Path):
            return self.file.stat().st_size
        return self.file.root.getinfo(self.file.at).file_size

    def open(self) -> AbstractContextManager[IO[bytes]]:
        return self.file.open("rb") if isinstance(self.file, zipfile.Path) else reading(self.file)


def is_system(folder: Path) -> bool:
    return folder.is_dir() and (folder / PARAMETERS).is_file()


def folder_in(archive: zipfile.ZipFile) -> Folder | None:
    """The outermost folder of that format, if there is just one."""
    paths = [PurePosixPath(path) for path in archive.namelist()]
    folders = [path.parent for path in paths if path.name == PARAMETERS]
    outermost = [folder for folder in folders if not any(other in folder.parents for other in folders)]
    return zipfile.Path(archive).joinpath(*outermost[0].parts) if len(outermost) == 1 else None


def arrays_in(folder: Folder, name: str) -> list[StoredArray]:
    """Those that a table is made of: flows or else coefficients, demand, output, units, and the extensions' rows."""
    stored = dict(_listed(folder, name))
    if "Z" not in stored and "A" not in stored:
        raise InputError(f"{name} has neither flows (Z) nor coefficients (A); name the folder of the whole system")
    wanted = ["Z" if "Z" in stored else "A", "Y", "x", "unit"]
    arrays = [stored[key] for key in wanted if key in stored]
    for extension in (folder / inner for inner in sorted(inner.name for inner in folder.iterdir())):
        if extension.is_dir() and (extension / PARAMETERS).is_file():
            arrays += [array for key, array in _listed(extension, name, f"{extension.name}/") if key == "F"]
    for array in arrays:
        if not array.file.name.endswith(TEXT_ENDINGS):
            raise InputError(f"{name} holds {array.file.name}, which is not text; {ADVICE}")
        if not array.file.is_file():
            raise InputError(f"{name} lacks {array.file.name}, which its {PARAMETERS} lists; get it again")
    return arrays


def _listed(folder: Folder, name: str, prefix: str = "") -> Iterator[tuple[str, StoredArray]]:
    try:
        for key, entry in json.loads((folder / PARAMETERS).read_bytes())["files"].items():
            corner = Cell(int(entry["nr_header"]), int(entry["nr_index_col"]))
            yield key, StoredArray(prefix + key, folder / PurePosixPath(entry["name"]).name, corner)
    except (OSError, ValueError, LookupError, TypeError, AttributeError) as error:
        raise InputError(f"{name}: {prefix}{PARAMETERS} cannot be read ({error!r}); get it again") from None
