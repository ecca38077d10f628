"""Opens a file by its content, whatever it is called, and gives its sheets."""

from __future__ import annotations

import bz2
import gzip
import io
import lzma
import os
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import PurePosixPath
from typing import Any

from .. import _checks as check
from .. import _core
from .._errors import InputError, StanchError, optional
from .._labels import fold, listed
from .._paths import as_path, reading
from . import text
from .sheet import FrameGrid, Sheet

MOST_BYTES = 64 * 2**30  # unpacked; a workbook of 20,000 nodes is about 16 GB
MOST_CELLS = 3 * 10**9
COMPRESSORS: dict[bytes, Any] = {b"\x1f\x8b": gzip, b"BZh": bz2, b"\xfd7zXZ\x00": lzma}
NOT_DATA = re.compile(
    r"(^|/)(__MACOSX/|\.[^./]|~\$|read_?me|licen[cs]e)|\.(pdf|docx?|md|html?|png|jpe?g)$", re.IGNORECASE
)


@dataclass(frozen=True)
class Options:
    """What settles an ambiguous file."""

    year: int | None = None
    sheet: str | None = None
    member: str | None = None
    decimal: str | None = None
    encoding: str | None = None

    def __post_init__(self) -> None:
        if self.year is not None:
            year = int(self.year) if isinstance(self.year, str) and self.year.isdecimal() else self.year
            object.__setattr__(self, "year", check.count("year", year, 1000, 9999))
        if self.decimal not in (None, ".", ","):
            raise InputError(f"decimal is {self.decimal!r}; it must be '.' or ','")


def open_sheets(path: Any, options: Options) -> list[Sheet]:
    """The sheets that hold anything."""
    path = as_path(path)
    with reading(path) as file:
        sheets = _sheets(file, path.name, options, depth=0)
    if options.sheet is not None and any(sheet.name for sheet in sheets):
        names = [sheet.name for sheet in sheets]
        sheets = [sheet for sheet in sheets if fold(sheet.name) == fold(options.sheet)]
        if not sheets:
            raise InputError(f"{path.name} has no sheet {options.sheet!r}; its sheets are {listed(names, 20)}")
    if sheets := [sheet for sheet in sheets if len(sheet.rows)]:
        return sheets
    raise InputError(f"{path.name} is empty; download or save it again")


def year_in(name: str) -> int | None:
    """The year that a file or sheet is named for. In `ICIO2018_2010` the first number is the edition."""
    name = PurePosixPath(name).name
    if short := re.match(r"wiot(\d\d)(?!\d)", name, re.IGNORECASE):
        return int(short[1]) + (1900 if short[1] >= "50" else 2000)
    years = re.findall(r"(?<!\d)(?:19|20)\d\d(?!\d)", name)
    return int(years[-1]) if years else None


def choose(file: str, names: list[str], year: int | None, option: str) -> int:
    """Which of several tables is meant. `option` is the argument that picks one by name."""
    years = [year_in(name) for name in names]
    chosen = [k for k in range(len(names)) if year is None or years[k] == year] or [
        k for k in range(len(names)) if years[k] is None
    ]
    if len(chosen) == 1:
        return chosen[0]
    if not chosen or len({years[k] for k in chosen} - {None}) > 1:
        raise year_error(file, [known for known in years if known], year)
    raise InputError(
        f"{file} holds several tables: {listed([names[k] for k in chosen], 50)}; "
        f"pick one with {option}= (on the command line, --{option})"
    )


def year_error(file: str, years: list[int], wanted: int | None) -> InputError:
    problem = "holds several years" if wanted is None else f"has no table for {wanted}"
    known = ", ".join(map(str, sorted(set(years))))
    return InputError(f"{file} {problem}; pick one of {known} with year= (on the command line, --year)")


def require_size(file: str, size: int, *, in_memory: bool = True) -> None:
    if size > MOST_BYTES:
        raise InputError(f"{file} unpacks to {size / 2**30:,.0f} GiB or more, over the limit of {MOST_BYTES >> 30} GiB")
    if in_memory:
        check.memory(3 * size, f"reading {file}", "cut the table down, or use a larger machine")


def _sheets(file: Any, name: str, options: Options, depth: int) -> list[Sheet]:
    if depth > 3:
        raise InputError(f"{name} is packed too many times over; unpack it first")
    head, size = file.read(16), file.seek(0, os.SEEK_END)
    file.seek(0)
    if head.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return _zipped(file, name, options, depth)
    require_size(name, size)
    for mark, compressor in COMPRESSORS.items():
        if head.startswith(mark):
            unpacked = io.BytesIO()
            with compressor.open(file) as stream:
                while unpacked.write(stream.read(2**24)):
                    require_size(name, unpacked.tell())
            unpacked.seek(0)
            return _sheets(unpacked, name, options, depth + 1)
    if head.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{name} is an old .xls workbook, or has a password; save it as plain .xlsx or CSV")
    if re.match(rb"RD[XAB][23]\n|X\n\0\0|<stata_dta>|[q-s][\x01\x02]\x01", head):
        return _frames(file, name, head)
    data, notes = text.as_utf8(file.read(), name, options.encoding)
    delimiter, unfinished = text.delimiter_of(data), not data.endswith((b"\n", b"\r"))
    with _naming(name):
        grid = _core.read_delimited(data, delimiter, _most_cells())
    return [Sheet(grid, name, delimiter=delimiter, decimal=options.decimal, unfinished=unfinished, notes=notes)]


def _zipped(file: Any, name: str, options: Options, depth: int) -> list[Sheet]:
    """A workbook, or an archive, whose member is read into memory and never written anywhere."""
    with zipfile.ZipFile(file) as archive:
        paths = archive.namelist()
        if "[Content_Types].xml" in paths and any(path.startswith("xl/") for path in paths):
            require_size(name, sum(entry.file_size for entry in archive.infolist()), in_memory=False)
            file.seek(0)
            with _naming(name):
                grids = _core.read_workbook(file.read(), "xl/workbook.bin" in paths, _most_cells())
            return [Sheet(grid, name, name=title, decimal=options.decimal) for title, grid in grids]
        if "mimetype" in paths and "content.xml" in paths:
            raise InputError(f"{name} is an OpenDocument file; save it as .xlsx or CSV")
        members = [path for path in paths if not path.endswith("/") and not NOT_DATA.search(path)]
        members = [path for path in members if not path.lower().endswith(".txt")] or members
        if options.member is not None and depth == 0:
            members = [path for path in paths if options.member in (path, PurePosixPath(path).name)] or [
                path for path in members if fold(options.member) in fold(path)
            ]
        if not members:
            wanted = "table" if options.member is None else repr(options.member)
            raise InputError(f"{name} holds no {wanted}; it has {listed(paths, 20) or 'nothing'}")
        member = archive.getinfo(members[choose(name, members, options.year, "member")])
        require_size(f"{member.filename} in {name}", member.file_size)
        return _sheets(io.BytesIO(archive.read(member)), PurePosixPath(member.filename).name, options, depth + 1)


def _frames(file: Any, name: str, head: bytes) -> list[Sheet]:
    from_r = head.startswith((b"RD", b"X"))
    library = optional("rdata", "reading R data") if from_r else optional("pandas", "reading Stata files")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about R classes and file endings, which do not matter here
            if from_r:
                parsed = library.parser.parse_data(file.read(), extension=".rda" if head[0:1] == b"R" else ".rds")
                found = library.conversion.convert(parsed)
            else:
                found = library.read_stata(file)
    except Exception as error:  # these parsers raise whatever they stumble on
        raise InputError(f"{name} is damaged or cut short ({error!r}); get it again") from None
    frames = found if isinstance(found, dict) else {"": found}
    return [Sheet(FrameGrid(x), name, name=str(key)) for key, x in frames.items() if check.is_pandas(x, "DataFrame")]


def _most_cells() -> int:
    return int(min(MOST_CELLS, check.total_memory() / 24))


@contextmanager
def _naming(file: str) -> Iterator[None]:
    try:
        yield
    except StanchError as error:
        raise InputError(f"{file}: {error}") from None
