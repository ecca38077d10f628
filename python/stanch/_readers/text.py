"""Delimited text: its encoding and its delimiter."""

from __future__ import annotations

import codecs
import re
from collections import Counter

from .._errors import InputError

MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
SAMPLE = 2**20


def as_utf8(data: bytes, file: str, encoding: str | None) -> tuple[bytes, list[str]]:
    """The text in UTF-8, and a note if its encoding was a guess."""
    encoding = next((name for mark, name in MARKS.items() if data.startswith(mark)), encoding)
    head, notes = data[:4096], []
    if encoding is None and head.count(0) > len(head) // 4:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    if encoding is None and not data.isascii():
        try:
            data.decode()
        except UnicodeDecodeError:
            encoding = "cp1252"
            notes.append("The file is not UTF-8 and was read as Windows-1252; if labels look wrong, give `encoding`.")
    try:
        data = data if encoding is None else data.decode(encoding).encode()
    except LookupError:
        raise InputError(f"unknown encoding {encoding!r}; give a name such as 'cp1250' or 'shift_jis'") from None
    except UnicodeError:
        data = b"\0"
    if re.search(rb"[\x00-\x08]", data[:4096]):
        raise InputError(
            f"{file} is not a workbook, an archive, an R or Stata file, or text in {encoding or 'UTF-8'}; "
            "if it is text, give `encoding` (on the command line, --encoding)"
        )
    return data.removesuffix(b"\x1a"), notes


def delimiter_of(data: bytes) -> str:
    """The delimiter that Excel's `sep=` line names, or else the one that splits most lines alike."""
    if declared := re.match(rb'"?sep=([ -~\t])"?[,;\t]*[\r\n]', data):
        return declared[1].decode()
    lines = re.sub(rb'"[^"]*"', b"", data[:SAMPLE]).splitlines()
    lines = lines[:-1] if len(data) > SAMPLE and len(lines) > 1 else lines

    def agreement(delimiter: str) -> int:
        counts = Counter(line.count(delimiter.encode()) for line in lines[:200])
        return max((times for count, times in counts.items() if count), default=0)

    # On a tie the comma loses, since it may be a decimal mark.
    best = max("\t;|,", key=agreement)
    return best if agreement(best) else ","
