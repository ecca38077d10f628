"""Opens a file by its content, whatever it is called, and gives its sheets."""

from __future__ import annotations

import bz2
import gzip
import io
import lzma
import os
import re
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import PurePosixPath
from typing import IO

from .. import _core
from .._base import checks as check
from .._base.about import assumption
from .._base.errors import InputError
from .._base.labels import fold
from .._base.memory import require_memory, usable_memory
from .._base.paths import as_path, reading
from .._base.types import FilePath
from .._base.words import listed
from . import delimited, frames, systems
from .sheet import Cell, Decimal, Sheet, checked_decimal, naming
from .years import YEARS, choose

MOST_BYTES = 64 * 2**30  # unpacked; a workbook of 20,000 nodes is about 16 GB
MOST_CELLS = 3 * 10**9
MOST_LAYERS = 3  # of archives and compression, one inside another
BYTES_A_CELL = 24  # in a grid, with its number
COPIES = 3  # of a file's bytes while it is read: unpacked, and as the grid's cells and text
CHUNK = 2**24  # bytes unpacked between two checks of the size

STALE = re.compile(rb"""fullCalcOnLoad=["'](1|true)""")  # asks Excel to calculate the workbook when it opens
KEPT_WHOLE = re.compile("sharedstrings|styles|workbook", re.IGNORECASE)  # parts of a workbook; sheets are streamed

# How files begin.
ZIP = (b"PK\x03\x04", b"PK\x05\x06")
OLD_EXCEL = b"\xd0\xcf\x11\xe0"
R_DATA = re.compile(rb"RD[XAB][23]\n|X\n\0\0")
STATA = re.compile(rb"<stata_dta>|[q-s][\x01\x02]\x01")
COMPRESSED: dict[bytes, Callable[[IO[bytes]], io.BufferedIOBase]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ\x00": lzma.open,
}
NOT_DATA = re.compile(
    r"(^|/)(__MACOSX/|\.[^./]|~\$|read_?me|licen[cs]e)|meta_?data\.|\.(pdf|docx?|md|html?|png|jpe?g)$", re.IGNORECASE
)


@dataclass(frozen=True)
class Options:
    """What settles an ambiguous file."""

    year: int | None = None
    sheet: str | None = None
    member: str | None = None
    decimal: Decimal | None = None
    encoding: str | None = None

    @classmethod
    def checked(
        cls,
        *,
        year: int | str | None = None,
        sheet: str | None = None,
        member: str | None = None,
        decimal: str | None = None,
        encoding: str | None = None,
    ) -> Options:
        if isinstance(year, str) and year.isdecimal():
            year = int(year)
        number = None if year is None else check.count("year", year, YEARS[0], YEARS[-1])
        return cls(number, sheet, member, checked_decimal(decimal), encoding)


def open_sheets(path: FilePath, options: Options) -> list[Sheet]:
    """The sheets that hold anything, of a file or of a folder that pymrio saved."""
    path = as_path(path)
    if systems.is_system(path):
        return _system(path, path.absolute().name, options)
    with reading(path) as file:
        sheets = _sheets(file, path.name, options, depth=0)
    filled = [sheet for sheet in sheets if len(sheet.rows)]
    if not filled:
        raise InputError(f"{path.name} is empty; download or save it again")
    return filled


def asked_for(sheets: list[Sheet], name: str | None) -> list[Sheet]:
    """Those of that name; all, if none is asked for or they have no names."""
    names = [sheet.name for sheet in sheets]
    if name is None or not any(names):
        return sheets
    if chosen := [sheet for sheet in sheets if fold(sheet.name) == fold(name)]:
        return chosen
    raise InputError(f"{sheets[0].file} has no sheet {name!r}; its sheets are {listed(names, 20)}")


def _sheets(file: IO[bytes], name: str, options: Options, depth: int) -> list[Sheet]:
    if depth > MOST_LAYERS:
        raise InputError(f"{name} is packed too many times over; unpack it first")
    head = file.read(16)
    size = file.seek(0, os.SEEK_END)
    file.seek(0)
    if head.startswith(ZIP):
        return _zipped(file, name, options, depth)
    _require_room(name, size)
    for mark, unpacker in COMPRESSED.items():
        if head.startswith(mark):
            return _sheets(_unpacked(unpacker(file), name), name, options, depth + 1)
    if head.startswith(OLD_EXCEL):
        return _workbook(file, name, _core.WorkbookFormat.XLS, options)
    if R_DATA.match(head):
        return frames.of_r(file.read(), name)
    if STATA.match(head):
        return frames.of_stata(file, name)
    return [_delimited(file, name, options)]


def _unpacked(stream: io.BufferedIOBase, name: str) -> IO[bytes]:
    unpacked = io.BytesIO()
    with stream:
        while unpacked.write(stream.read(CHUNK)):
            _require_room(name, unpacked.tell())
    unpacked.seek(0)
    return unpacked


def _delimited(stream: IO[bytes], file: str, options: Options, *, name: str = "", corner: Cell | None = None) -> Sheet:
    text = delimited.read(stream, file, options.encoding, _limits())
    return Sheet(
        text.grid,
        file,
        name=name,
        delimiter=text.delimiter,
        decimal=options.decimal,
        unfinished=text.unfinished,
        corner=corner,
        notes=text.notes,
    )


def _system(folder: systems.Folder, name: str, options: Options) -> list[Sheet]:
    sheets = []
    for array in systems.arrays_in(folder, name):
        _require_room(f"{array.name} in {name}", array.size)
        with array.open() as file:
            sheets.append(_delimited(file, name, replace(options, decimal="."), name=array.name, corner=array.corner))
    return sheets


def _zipped(file: IO[bytes], name: str, options: Options, depth: int) -> list[Sheet]:
    """A workbook, or an archive, whose member is read into memory and never written anywhere."""
    with zipfile.ZipFile(file) as archive:
        paths = archive.namelist()
        if "[Content_Types].xml" in paths and any(path.startswith("xl/") for path in paths):
            _require_size(name, sum(entry.file_size for entry in archive.infolist()))
            _require_room(f"the text of {name}", _text_size(archive))
            return _workbook(file, name, _format(archive), options)
        if "mimetype" in paths and "content.xml" in paths:
            _require_room(name, archive.getinfo("content.xml").file_size)
            return _workbook(file, name, _core.WorkbookFormat.ODS, options)
        if options.member is None and (folder := systems.folder_in(archive)):
            return _system(folder, name, options)
        members = _members(paths, options.member if depth == 0 else None)
        if not members:
            wanted = "table" if options.member is None else repr(options.member)
            raise InputError(f"{name} holds no {wanted}; it has {listed(paths, 20) or 'nothing'}")
        member = archive.getinfo(members[choose(name, members, options.year, "member")])
        _require_room(f"{member.filename} in {name}", member.file_size)
        return _sheets(io.BytesIO(archive.read(member)), PurePosixPath(member.filename).name, options, depth + 1)


def _text_size(workbook: zipfile.ZipFile) -> int:
    return sum(entry.file_size for entry in workbook.infolist() if KEPT_WHOLE.search(entry.filename))


def _format(workbook: zipfile.ZipFile) -> _core.WorkbookFormat:
    paths = workbook.namelist()
    if "xl/workbook.bin" in paths:
        return _core.WorkbookFormat.XLSB
    is_stale = "xl/workbook.xml" in paths and STALE.search(workbook.read("xl/workbook.xml"))
    return _core.WorkbookFormat.STALE_XLSX if is_stale else _core.WorkbookFormat.XLSX


def _workbook(file: IO[bytes], name: str, kind: _core.WorkbookFormat, options: Options) -> list[Sheet]:
    file.seek(0)
    with naming(name):
        found = _core.read_workbook(file.read(), kind, _limits())
    return [_worksheet(each, name, options) for each in found]


def _worksheet(found: _core.Worksheet, file: str, options: Options) -> Sheet:
    notes = []
    if (zero := found.unsure_zero) is not None:
        where = f"{Cell(zero.row, zero.column)} of the sheet {found.name!r}"
        notes.append(
            assumption(
                f"The workbook asks to be calculated, and formulas such as that in {where} have 0 stored as their "
                "result. That was read; to be sure, open it in Excel and save it."
            )
        )
    is_hidden = found.is_hidden and options.sheet is None
    return Sheet(found.grid, file, name=found.name, is_hidden=is_hidden, decimal=options.decimal, notes=notes)


def shown_first(sheets: list[Sheet]) -> Iterator[list[Sheet]]:
    """The sheets that a spreadsheet shows; then, for a caller that found nothing there, the hidden ones."""
    shown = [sheet for sheet in sheets if not sheet.is_hidden]
    hidden = [sheet for sheet in sheets if sheet.is_hidden]
    yield from filter(None, (shown, hidden))


def _members(paths: list[str], wanted: str | None) -> list[str]:
    """The files of an archive that may be the table."""
    data = [path for path in paths if not path.endswith("/") and not NOT_DATA.search(path)]
    likeliest = [path for path in data if not path.lower().endswith(".txt")] or data
    if wanted is None:
        return likeliest
    named = [path for path in paths if wanted in (path, PurePosixPath(path).name)]
    return named or [path for path in likeliest if fold(wanted) in fold(path)]


def _require_size(file: str, size: int) -> None:
    if size > MOST_BYTES:
        raise InputError(f"{file} unpacks to {size / 2**30:,.0f} GiB or more, over the limit of {MOST_BYTES >> 30} GiB")


def _require_room(file: str, size: int) -> None:
    """For a file that is read into memory whole."""
    _require_size(file, size)
    require_memory(COPIES * size, f"reading {file}", "cut the table down, or use a larger machine")


def _limits() -> _core.SheetLimits:
    room = usable_memory()
    return _core.SheetLimits(cells=int(min(MOST_CELLS, room / BYTES_A_CELL)), text_bytes=int(min(MOST_BYTES, room / 2)))
