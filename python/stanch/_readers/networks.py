"""A user's own network: a list of firms, a list of who holds whom, and perhaps a list of who holds which asset."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TypeAlias, overload

from .._base.arrays import dense_if_small
from .._base.errors import InputError
from .._base.paths import as_path
from .._base.types import FilePath
from .._networks.debt.models import Model, ModelName, model_of
from .._networks.debt.network import DebtNetwork
from .._networks.debt.reconstruction import Balance, Reconstruction
from .._networks.equity.network import Network, assembled
from .._networks.equity.parts import Engine, Parts
from .banks import loans
from .banks.read import banks_of
from .banks.request import BankRequest, Direction, Insolvent, NegativeLoans
from .files import NOT_DATA, Options, asked_for, open_sheets
from .lists import EXPECTED, LOANS, SCHEMAS, FirmList, Kind, lists_in, reading_notes, unused
from .records import Records, column_name
from .sheet import Decimal, Sheet
from .systems import is_system
from .vocabulary import words

Files: TypeAlias = Mapping[Kind, FilePath | None]

ENDINGS = (".csv", ".tsv", ".xlsx", ".xlsb")  # of the files that are read in a folder
MEANT_AS_HOLDINGS = replace(SCHEMAS["holdings"], needs=[{"holder"}])
MOST_HEADINGS = 30  # of a list; a wider header names industries, some of which lend


@overload
def read_network(
    path: FilePath,
    *,
    firms: FilePath | None = ...,
    assets: FilePath | None = ...,
    decimal: Decimal | None = ...,
    encoding: str | None = ...,
    engine: Engine = ...,
) -> Network: ...
@overload
def read_network(
    path: FilePath,
    *,
    model: Model | ModelName,
    firms: FilePath | None = ...,
    assets: FilePath | None = ...,
    decimal: Decimal | None = ...,
    encoding: str | None = ...,
    direction: Direction | None = ...,
    negative_loans: NegativeLoans | None = ...,
    insolvent: Insolvent | None = ...,
    reconstruction: Reconstruction | None = ...,
    density: float | None = ...,
    seed: int | None = ...,
    balance: Balance | None = ...,
) -> DebtNetwork: ...
def read_network(
    path: FilePath,
    *,
    firms: FilePath | None = None,
    assets: FilePath | None = None,
    decimal: Decimal | None = None,
    encoding: str | None = None,
    engine: Engine = "auto",
    model: Model | ModelName | None = None,
    direction: Direction | None = None,
    negative_loans: NegativeLoans | None = None,
    insolvent: Insolvent | None = None,
    reconstruction: Reconstruction | None = None,
    density: float | None = None,
    seed: int | None = None,
    balance: Balance | None = None,
) -> Network | DebtNetwork:
    """Read your own network from lists in CSV or xlsx. Each list is recognised by its column names.

    - firms: `firm, own assets, threshold, failure cost`; or `buffer`, the market value that it can lose
    - holdings: `holder, issuer, share`; or `amount`, the book value of the stake
    - assets, if firms share any: `firm, asset, amount`; or `share` and `price`

    With a `model` the firms are banks, and the result is a `DebtNetwork`:

    - banks: `bank, equity, total assets`; or `external assets` and `external liabilities`
    - loans: `lender, borrower, amount`, or a matrix; or else they are guessed from the banks' columns
      `interbank assets` and `interbank liabilities`

    Args:
        path: A workbook with a sheet for each list, a folder with a file for each, or the file of holdings or loans.
        firms: The list of firms, if it is in a file of its own.
        assets: Likewise the list of assets.
        decimal: As in `read_table`, like `encoding`.
        engine: As in `Network`.
        model: As in `DebtNetwork`. The arguments after it are for banks alone.
        direction: Whether the rows of a matrix lend or owe, where the banks' totals do not tell.
        negative_loans: "drop" leaves them out, and "reverse" counts them the other way. Otherwise they are refused.
        insolvent: "drop" leaves out the banks that fail before any shock. Otherwise they are kept, with a warning.
        reconstruction: The `method` of `reconstruct`, whose `density`, `seed` and `balance` these are too. The seed is
            0 by default, and a balancing bank's loans count as external.

    >>> import pathlib, stanch
    >>> template = pathlib.Path(stanch.__file__).parent / "example_group"
    >>> stanch.read_network(template).labels[:3].tolist()
    ['Holding', 'Bank', 'Insurer']
    """
    options = Options.checked(decimal=decimal, encoding=encoding)
    path = as_path(path)
    files: Files = {"firms": firms, "assets": assets}
    request = BankRequest(
        direction=direction,
        negative_loans=negative_loans,
        insolvent=insolvent,
        reconstruction=reconstruction,
        density=density,
        seed=seed,
        balance=balance,
    )
    if model is not None:
        if engine != "auto":
            raise InputError("engine is for networks of equity; banks are cleared in one way, dense or sparse")
        return debt_network_of(path, sheets_in(path, options), files, options, model_of(model), request)
    if request.given:
        raise InputError(f"{request.given[0]} is for banks; name their model too, such as model='eisenberg-noe'")
    sheets = sheets_in(path, options)
    with suggesting_a_model(sheets):
        return network_of(path, sheets, files, options, engine)


def debt_network_of(
    path: Path, sheets: list[Sheet], files: Files, options: Options, model: Model, request: BankRequest
) -> DebtNetwork:
    """From the `sheets` at `path` and those of the other `files`, whichever of them holds what."""
    for file in files.values():
        if file is not None and as_path(file).resolve() != path.resolve():
            sheets = [*sheets, *open_sheets(file, options)]
    asked = [] if options.sheet is None else [sheet for sheet in asked_for(sheets, options.sheet) if sheet.name]
    return banks_of(sheets, path.absolute().name, model, request, asked)


@contextmanager
def suggesting_a_model(sheets: list[Sheet]) -> Iterator[None]:
    """Adds the way to read banks to an error about sheets that speak of loans."""
    try:
        yield
    except InputError as error:
        if not any(map(_speaks_of_loans, sheets)):
            raise
        raise InputError(
            f"{error}. If these are banks, name a model: eisenberg-noe, furfine or debtrank (model=, or on the command "
            "line --model)"
        ) from None


def _speaks_of_loans(sheet: Sheet) -> bool:
    header = next((sheet.row(row) for row in sheet.top if 1 < sheet.filled[row] <= MOST_HEADINGS), [])
    names_parties = loans.SCHEMA.columns_in([column_name(cell) for cell in header]) and "holder" not in words(
        " ".join(header)
    )
    return bool(names_parties or LOANS.search(words(" ".join([sheet.file, sheet.name, *header]))))


def sheets_in(path: Path, options: Options) -> list[Sheet]:
    """The sheets of a file, or of the CSV files and workbooks in a folder."""
    if not path.is_dir() or is_system(path):
        return open_sheets(path, options)
    files = [file for file in sorted(path.glob("*")) if file.suffix.lower() in ENDINGS]
    return [sheet for file in files if not NOT_DATA.search(file.name) for sheet in open_sheets(file, options)]


def network_of(path: Path, sheets: list[Sheet], files: Files, options: Options, engine: Engine) -> Network:
    """From the `sheets` at `path`, and the lists that have `files` of their own."""
    lists = lists_in(sheets)
    # Shared assets alone make a network, but not if a list of holdings was meant and went unrecognised.
    rest = unused(sheets, (records.sheet for records in lists.values()))
    holdings_were_meant = not lists or any(Records.find(sheet, MEANT_AS_HOLDINGS) for sheet in rest)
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
    notes = [*reading_notes(sheets, lists.values()), *firms.notes, *parts.about.notes]
    about = replace(parts.about, notes=tuple(dict.fromkeys(notes)))
    return assembled(Network, replace(parts, about=about))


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
