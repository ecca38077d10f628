"""A user's own network: a list of firms, a list of who holds whom, and perhaps a list of who holds which asset."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path

from .._base.about import Note, assumption
from .._base.arrays import dense_if_small
from .._base.errors import InputError
from .._base.paths import as_path
from .._base.types import FilePath
from .._networks.equity.network import Network, assembled
from .._networks.equity.parts import Engine, Parts
from .files import NOT_DATA, Options, asked_for, open_sheets
from .lists import EXPECTED, SCHEMAS, FirmList, Kind, lists_in
from .records import Records
from .sheet import Decimal, Sheet
from .systems import is_system

ENDINGS = (".csv", ".tsv", ".xlsx", ".xlsb")  # of the files that are read in a folder
MEANT_AS_HOLDINGS = replace(SCHEMAS["holdings"], needs=[{"holder"}])


def read_network(
    path: FilePath,
    *,
    firms: FilePath | None = None,
    assets: FilePath | None = None,
    decimal: Decimal | None = None,
    encoding: str | None = None,
    engine: Engine = "auto",
) -> Network:
    """Read your own network from lists in CSV or xlsx. Each list is recognised by its column names.

    - firms: `firm, own assets, threshold, failure cost`; or `buffer`, the market value that it can lose
    - holdings: `holder, issuer, share`; or `amount`, the book value of the stake
    - assets, if firms share any: `firm, asset, amount`; or `share` and `price`

    Args:
        path: A workbook with a sheet for each list, a folder with a file for each, or the file of holdings.
        firms: The list of firms, if it is in a file of its own.
        assets: Likewise the list of assets.
        decimal: As in `read_table`, like `encoding`.
        engine: As in `Network`.

    >>> import pathlib, stanch
    >>> template = pathlib.Path(stanch.__file__).parent / "example_group"
    >>> stanch.read_network(template).labels[:3].tolist()
    ['Holding', 'Bank', 'Insurer']
    """
    options = Options.checked(decimal=decimal, encoding=encoding)
    path = as_path(path)
    return network_of(path, sheets_in(path, options), {"firms": firms, "assets": assets}, options, engine)


def sheets_in(path: Path, options: Options) -> list[Sheet]:
    """The sheets of a file, or of the CSV files and workbooks in a folder."""
    if not path.is_dir() or is_system(path):
        return open_sheets(path, options)
    files = [file for file in sorted(path.glob("*")) if file.suffix.lower() in ENDINGS]
    return [sheet for file in files if not NOT_DATA.search(file.name) for sheet in open_sheets(file, options)]


def network_of(
    path: Path, sheets: list[Sheet], files: Mapping[Kind, FilePath | None], options: Options, engine: Engine
) -> Network:
    """From the `sheets` at `path`, and the lists that have `files` of their own."""
    lists = lists_in(sheets)
    # Shared assets alone make a network, but not if a list of holdings was meant and went unrecognised.
    unused = _unused(sheets, lists)
    holdings_were_meant = not lists or any(Records.find(sheet, MEANT_AS_HOLDINGS) for sheet in unused)
    for kind, file in files.items():
        if file is not None:
            more = asked_for(open_sheets(file, options), options.sheet)
            lists[kind] = _list_of(kind, more)
            sheets = [*sheets, *more]
    if "firms" not in lists:
        raise _no_list("firms", path, "; or give its file with firms= (on the command line, --firms)")
    if "holdings" not in lists and (holdings_were_meant or "assets" not in lists):
        raise _no_list("holdings", path)

    firms = FirmList(lists["firms"])
    parts = _parts(firms, lists, path.absolute().name, engine)
    notes = [*_reading_notes(sheets, lists), *firms.notes, *parts.about.notes]
    about = replace(parts.about, notes=tuple(dict.fromkeys(notes)))
    return assembled(Network, replace(parts, about=about))


def _unused(sheets: list[Sheet], lists: Mapping[Kind, Records]) -> list[Sheet]:
    """Among those that are shown."""
    used = [records.sheet for records in lists.values()]
    return [sheet for sheet in sheets if sheet not in used and not sheet.is_hidden]


def _reading_notes(sheets: list[Sheet], lists: Mapping[Kind, Records]) -> Iterator[Note]:
    for records in lists.values():
        yield from (*records.sheet.reading_notes(), *records.notes, *records.unused_columns())
    if unused := [sheet.place() for sheet in _unused(sheets, lists)]:
        yield assumption(f"Not used, since no list is read from it: {'; '.join(unused)}.")


def _list_of(kind: Kind, sheets: list[Sheet]) -> Records:
    found = lists_in(sheets)
    if kind not in found:
        raise sheets[0].error(f"no list of {kind} was found; it needs the columns {EXPECTED[kind]}")
    return found[kind]


def _no_list(kind: Kind, path: Path, advice: str = "") -> InputError:
    name = path.absolute().name
    where = f"folder {name}" if path.is_dir() else name
    return InputError(f"{where} has no list of {kind}; add one with the columns {EXPECTED[kind]}{advice}")


def _parts(firms: FirmList, lists: Mapping[Kind, Records], name: str, engine: Engine) -> Parts:
    assets = firms.assets(lists.get("assets"))
    holdings = firms.holdings(lists.get("holdings"), assets.held())
    has_thresholds = "threshold" in firms.records
    return Parts.checked(
        holdings=dense_if_small(holdings),
        prices=assets.prices,
        thresholds=firms.column("threshold", signed=True) if has_thresholds else None,
        buffers=None if has_thresholds else firms.column("buffer", signed=True),
        failure_costs=firms.column("failure cost"),
        asset_shares=None if assets.shares is None else dense_if_small(assets.shares),
        labels=firms.labels,
        asset_labels=assets.labels,
        name=name,
        engine=engine,
    )
