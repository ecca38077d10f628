"""Delimited text: its encoding and its delimiter."""

from __future__ import annotations

import codecs
import re
from collections import Counter
from typing import NamedTuple

from .._base.about import Note, assumption
from .._base.errors import InputError

MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
GUESSED = "The file is not UTF-8 and was read as {}; if labels look wrong, give `encoding`."
DOS_END = b"\x1a"
HEAD = 4096  # bytes that tell whether it is text, and of which width
SAMPLE = 2**20  # bytes that the delimiter is judged from
SAMPLE_LINES = 200  # the most lines of those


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
    utf8: bytes
    notes: list[Note]


def as_utf8(data: bytes, file: str, encoding: str | None) -> Text:
    encoding = _marked_encoding(data) or encoding or _wide_encoding(data[:HEAD])
    notes = []
    if encoding is None and not _is_utf8(data):
        guess = _likeliest_encoding(data)
        encoding = guess.codec
        notes.append(assumption(GUESSED.format(guess.name)))
    not_text = InputError(
        f"{file} is not a workbook, an archive, an R or Stata file, or text in {encoding or 'UTF-8'}; "
        "if it is text, give `encoding` (on the command line, --encoding)"
    )
    try:
        utf8 = data if encoding is None else data.decode(encoding).encode()
    except LookupError:
        raise InputError(f"unknown encoding {encoding!r}; give a name such as 'cp1250' or 'shift_jis'") from None
    except UnicodeError:
        raise not_text from None
    if re.search(rb"[\x00-\x08]", utf8[:HEAD]):
        raise not_text
    return Text(utf8.removesuffix(DOS_END), notes)


def _likeliest_encoding(data: bytes) -> Encoding:
    ends = data[:SAMPLE] + data[-SAMPLE:]
    fits = (each for each in EASTERN if any(word.encode(each.codec) in ends for word in each.telltales))
    return next(fits, WESTERN)


def _marked_encoding(data: bytes) -> str | None:
    return next((name for mark, name in MARKS.items() if data.startswith(mark)), None)


def _wide_encoding(head: bytes) -> str | None:
    """In UTF-16 without a mark, every other byte of a digit or a Latin letter is zero."""
    if head.count(0) <= len(head) // 4:
        return None
    return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"


def _is_utf8(data: bytes) -> bool:
    if data.isascii():
        return True
    try:
        data.decode()
    except UnicodeDecodeError:
        return False
    return True


def delimiter_of(data: bytes) -> str:
    """The delimiter that Excel's `sep=` line names, or else the one that splits most lines alike."""
    if declared := re.match(rb'"?sep=([ -~\t])"?[,;\t]*[\r\n]', data):
        return declared[1].decode()
    unquoted = re.sub(rb'"[^"]*"', b"", data[:SAMPLE])
    lines = unquoted.splitlines()
    if len(data) > SAMPLE and len(lines) > 1:
        lines.pop()  # the sample ends inside it

    def agreement(delimiter: str) -> int:
        counts = Counter(line.count(delimiter.encode()) for line in lines[:SAMPLE_LINES])
        return max((times for count, times in counts.items() if count), default=0)

    # On a tie the comma loses, since it may be a decimal mark.
    best = max("\t;|,", key=agreement)
    return best if agreement(best) else ","
