"""Delimited text: its encoding and its delimiter. It is read in chunks, and never held whole."""

from __future__ import annotations

import codecs
import itertools
import os
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from typing import IO, NamedTuple

from .. import _core
from .._base.about import Note, assumption
from .._base.errors import InputError
from .sheet import naming

MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
GUESSED = "The file is not UTF-8 and was read as {}; if labels look wrong, give `encoding`."
DOS_END = "\x1a"
HEAD = 4096  # bytes that tell whether it is text, and of which width
SAMPLE = 2**20  # bytes that the delimiter is judged from
SAMPLE_LINES = 200  # the most lines of those
CHUNK = 2**18  # bytes; so few stay in the processor's cache until they are split


class Encoding(NamedTuple):
    """`telltales` are words for output, industry and total, whose bytes hardly stand in a text of another."""

    codec: str
    name: str
    telltales: tuple[str, ...] = ()


WESTERN = Encoding("cp1252", "Windows-1252")
EASTERN = (
    Encoding("cp932", "Shift JIS", ("生産", "産業", "部門", "合計")),
    Encoding("gb18030", "GB 18030", ("产出", "投入", "部门", "合计")),
    Encoding("cp950", "Big5", ("產出", "生產", "部門", "合計")),
)


class Text(NamedTuple):
    """`unfinished` says that its last line has no end."""

    grid: _core.Grid
    delimiter: str
    unfinished: bool
    notes: Sequence[Note] = ()


def read(file: IO[bytes], name: str, encoding: str | None, limits: _core.SheetLimits) -> Text:
    head = file.read(HEAD)
    encoding = _marked_encoding(head) or _checked_encoding(encoding) or _wide_encoding(head)
    notes = []
    if encoding is None:
        with suppress(UnicodeError):
            return _read_as("UTF-8", file, name, limits)
        guess = _likeliest_encoding(file)
        encoding = guess.codec
        notes.append(assumption(GUESSED.format(guess.name)))
    try:
        return _read_as(encoding, file, name, limits)._replace(notes=notes)
    except UnicodeError:
        raise _not_text(name, encoding) from None


def _read_as(encoding: str, file: IO[bytes], name: str, limits: _core.SheetLimits) -> Text:
    file.seek(0)
    start = file.read(SAMPLE)
    decoded = codecs.iterdecode(itertools.chain([start], iter(partial(file.read, CHUNK), b"")), encoding)
    last = next(decoded, "")
    if re.search(r"[\x00-\x08]", last[:HEAD]):
        raise _not_text(name, encoding)
    delimiter = _delimiter_of(last, is_whole=len(start) < SAMPLE)

    def chunks() -> Iterator[str]:
        nonlocal last
        for chunk in decoded:
            yield last
            last = chunk
        last = last.removesuffix(DOS_END)
        yield last

    with naming(name):
        grid = _core.read_delimited(chunks(), delimiter, limits)
    return Text(grid, delimiter, unfinished=not last.endswith(("\n", "\r")))


def _not_text(name: str, encoding: str) -> InputError:
    return InputError(
        f"{name} is not a workbook, an archive, an R or Stata file, or text in {encoding}; "
        "if it is text, give `encoding` (on the command line, --encoding)"
    )


def _likeliest_encoding(file: IO[bytes]) -> Encoding:
    size = file.seek(0, os.SEEK_END)
    ends = b""
    for start in (0, max(size - SAMPLE, 0)):
        file.seek(start)
        ends += file.read(SAMPLE)
    fits = (each for each in EASTERN if any(word.encode(each.codec) in ends for word in each.telltales))
    return next(fits, WESTERN)


def _marked_encoding(data: bytes) -> str | None:
    return next((name for mark, name in MARKS.items() if data.startswith(mark)), None)


def _checked_encoding(encoding: str | None) -> str | None:
    """For a file without a mark, so UTF-16 and UTF-32 get their usual byte order."""
    if encoding is None:
        return None
    try:
        "".encode(encoding)
    except (LookupError, UnicodeError):
        raise InputError(f"unknown encoding {encoding!r}; give a name such as 'cp1250' or 'shift_jis'") from None
    codec = codecs.lookup(encoding).name
    return f"{codec}-le" if codec in ("utf-16", "utf-32") else encoding


def _wide_encoding(head: bytes) -> str | None:
    """In UTF-16 without a mark, every other byte of a digit or a Latin letter is zero."""
    if head.count(0) <= len(head) // 4:
        return None
    return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"


def _delimiter_of(sample: str, *, is_whole: bool) -> str:
    """The delimiter that Excel's `sep=` line names, or else the one that splits most lines alike."""
    if declared := re.match(r'"?sep=([ -~\t])"?[,;\t]*[\r\n]', sample):
        return declared[1]
    lines = re.sub(r'"[^"]*"', "", sample).encode().splitlines()  # text would also split at other controls
    if not is_whole and len(lines) > 1:
        lines.pop()  # the sample ends inside it

    def agreement(delimiter: str) -> int:
        counts = Counter(line.count(delimiter.encode()) for line in lines[:SAMPLE_LINES])
        return max((times for count, times in counts.items() if count), default=0)

    # On a tie the comma loses, since it may be a decimal mark.
    best = max("\t;|,", key=agreement)
    return best if agreement(best) else ","
