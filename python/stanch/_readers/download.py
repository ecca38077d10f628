"""Downloads of WIOD, kept in the user's cache."""

from __future__ import annotations

import hashlib
import os
import re
import sys
import zipfile
from dataclasses import dataclass
from http import HTTPStatus
from pathlib import Path
from typing import IO, Literal, TypeAlias

from .._base import checks as check
from .._base.errors import InputError
from .._base.paths import DAMAGE
from .._base.progress import Progress, Report, reporting

Format: TypeAlias = Literal["excel", "stata", "r"]

BASE = "https://dataverse.nl/api/access/datafile"
HOME = "https://doi.org/10.34894/PJ2M1C"
CITATION = (
    "Timmer, Dietzenbacher, Los, Stehrer and de Vries (2015), An Illustrated User Guide to the World Input-Output "
    f"Database, Review of International Economics 23, 575-605. Data: {HOME}"
)
YEARS = range(2000, 2015)
TIMEOUT = 30  # seconds of silence from the host
CHUNK = 2**20  # bytes between two reports of progress
ZIP_START = b"PK\x03\x04"
NOT_THE_ARCHIVE = "what came is not the archive, so the host may be down or the address may have moved"


@dataclass(frozen=True)
class Archive:
    """One download, with all the years. Where no size or hash is known, the zip's own checksums must do."""

    id: int
    size: int | None = None
    sha1: str | None = None


ARCHIVES: dict[Format, Archive] = {
    "excel": Archive(199104),
    "stata": Archive(199103, 638_963_496),
    "r": Archive(199101, 641_578_409, "51efc2a6c0358cff485e24d6b4b96ffe27f4e23a"),
}


def cache_folder() -> Path:
    if chosen := os.environ.get("STANCH_CACHE"):
        return Path(chosen).expanduser()
    usual = {"win32": os.environ.get("LOCALAPPDATA"), "darwin": "~/Library/Caches"}
    caches = usual.get(sys.platform, os.environ.get("XDG_CACHE_HOME")) or "~/.cache"
    return Path(caches).expanduser() / "stanch"


def fetch(dataset: Literal["wiod"], year: int, *, format: Format | None = None, progress: Progress = None) -> Path:
    """The path of the archive that holds a table, downloaded first if it is not in the cache.

    Pass it to `read_table` with the same `year`. A broken download resumes. `STANCH_CACHE` moves the cache, and
    `STANCH_WIOD_URL` names a mirror.

    Args:
        dataset: "wiod", the release of 2016.
        year: 2000 to 2014. All years come in one archive of several hundred megabytes.
        format: "excel", "stata" or "r". By default whichever is in the cache, or else "excel".
        progress: True for a bar, or a function of (bytes done, total).

    >>> import stanch
    >>> table = stanch.read_table(stanch.fetch("wiod", 2014), year=2014)  # doctest: +SKIP
    """
    check.choice("dataset", dataset, ["wiod"])
    if year not in YEARS:
        raise InputError(f"year is {year!r}; WIOD has {YEARS[0]} to {YEARS[-1]}")
    paths = {name: cache_folder() / f"wiod2016-{name}.zip" for name in ARCHIVES}
    cached = [name for name, path in paths.items() if path.is_file()]
    format = check.choice("format", format or next(iter(cached), "excel"), ARCHIVES)
    if format not in cached:
        _fill_cache(paths[format], format, progress)
    return paths[format]


def _fill_cache(path: Path, format: Format, progress: Progress) -> None:
    from http.client import HTTPException

    archive = ARCHIVES[format]
    url = f"{os.environ.get('STANCH_WIOD_URL', BASE).rstrip('/')}/{archive.id}"
    partial = path.with_suffix(".partial")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        partial.touch()
    except OSError as error:
        raise InputError(f"cannot write to the cache {path.parent}: {error.strerror}; set STANCH_CACHE") from None
    try:
        with reporting(progress, "Downloading WIOD") as report:
            is_all = _download(url, partial, report)
        if fault := _fault(partial, archive):
            if is_all or zipfile.is_zipfile(partial):
                partial.unlink()
            raise OSError(fault)
    except (OSError, HTTPException, ValueError) as error:
        resume = "Run it again to resume, or get" if partial.exists() and partial.stat().st_size else "Get"
        raise InputError(
            f"cannot download {url}: {error}. {resume} the world tables ({format}) by hand from {HOME}, "
            f"and save the zip as {path} or pass its path."
        ) from None
    partial.replace(path)


def _download(url: str, partial: Path, report: Report) -> bool:
    """Adds to `partial`, and says whether the host gave to understand that it is now whole."""
    from urllib.error import HTTPError
    from urllib.request import Request, urlopen

    done = partial.stat().st_size
    headers = {"User-Agent": "stanch"}
    if done:
        headers["Range"] = f"bytes={done}-"
    try:
        response = urlopen(Request(url, headers=headers), timeout=TIMEOUT)
    except HTTPError as error:
        if error.code == HTTPStatus.REQUESTED_RANGE_NOT_SATISFIABLE:
            return True  # nothing lies beyond what we have, so let the checks judge it
        raise
    with response, partial.open("r+b") as file:
        sent_from = re.match(r"bytes (\d+)-", response.headers.get("Content-Range", ""))
        done = min(int(sent_from[1]), done) if sent_from and response.status == HTTPStatus.PARTIAL_CONTENT else 0
        length = response.headers.get("Content-Length")
        total = done + int(length) if length else None
        chunk = response.read(len(ZIP_START))
        is_archive = response.headers.get_content_type() != "text/html" if done else chunk == ZIP_START
        if not is_archive:
            raise OSError(NOT_THE_ARCHIVE)
        while chunk:
            _put(file, done, chunk)
            done += len(chunk)
            report(done, total or 2 * done)
            chunk = response.read1(CHUNK)
        if done == total:
            file.truncate(done)
        os.fsync(file.fileno())
    if total and done < total:
        raise OSError(f"the connection ended after {done:,} of {total:,} bytes")
    return total is not None


def _put(file: IO[bytes], position: int, chunk: bytes) -> None:
    """A host that cannot resume sends all again. What we have beyond the chunk stays, unless the two differ."""
    file.seek(position)
    if file.read(len(chunk)) != chunk:
        file.seek(position)
        file.write(chunk)
        file.truncate()


def _fault(path: Path, archive: Archive) -> str:
    """What is wrong with the download, or ""."""
    size = path.stat().st_size
    if archive.size not in (None, size):
        return f"it has {size:,} bytes where {archive.size:,} are expected"
    with path.open("rb") as file:
        if archive.sha1 and hashlib.file_digest(file, "sha1").hexdigest() != archive.sha1:
            return "its checksum is wrong"
        try:
            return "it is damaged" if zipfile.ZipFile(file).testzip() else ""
        except DAMAGE:
            return "it is cut short or damaged"
