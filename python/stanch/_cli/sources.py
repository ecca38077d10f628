"""The flags that say how to read a command's files: its table or network, its shocks and its weights."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeAlias, TypedDict, cast, get_args

import numpy as np
from cyclopts import Parameter

from .. import examples
from .._base.about import Note, NoteKind
from .._base.checks import choice
from .._base.errors import InputError
from .._base.paths import as_path
from .._base.progress import reporting
from .._base.results import about_of, with_unit
from .._base.storage import is_saved
from .._base.types import Floats
from .._base.words import percent
from .._networks.base_network import BaseNetwork, economy_of
from .._networks.debt import network as debt
from .._networks.debt.models import model_of
from .._networks.debt.network import DebtNetwork
from .._networks.equity.network import Network, assembled, parts_of
from .._networks.equity.parts import Engine
from .._readers import download
from .._readers.files import Options, asked_for
from .._readers.lists import lists_in
from .._readers.networks import Files, debt_network_of, network_of, sheets_in, suggesting_a_model
from .._readers.records import Schema
from .._readers.saved import load
from .._readers.scenarios import scenarios_in
from .._readers.sheet import Sheet
from .._readers.systems import is_system
from .._readers.tables.kinds import NoTable
from .._readers.tables.read import table_of
from .._readers.tables.request import Request
from .._readers.values import PAYMENTS, RETURNS, VALUES, Values, values_in
from .._rescue.weights import FirmWeights, WeightName
from .._risk.named import NamedScenarios
from .._tables.table import Table
from .banks import BANKS, BankFlags
from .flags import WRITE_PERCENT, flag, given_in, names_a_file, share
from .terminal import remark

AnyNetwork: TypeAlias = Network | DebtNetwork

EXAMPLES: dict[str, Callable[[], Table | AnyNetwork]] = {
    "example:world": examples.synthetic_world,
    "example:europe": examples.europe_2011,
    "example:group": examples.business_group,
    "example:banks": examples.banks,
}
FOR_TABLES = ("year", "region", "block", "where", "output", "value_added", "imports", "supply", "keep_split_regions")


class Recipe(TypedDict, total=False):
    """The arguments of `Network.from_table` that were given."""

    failure_cost_share: float
    buffer_share: float
    drop_sectors: list[str]


@Parameter(name="*", group="Data")
@dataclass(frozen=True, kw_only=True)
class DataFlags:
    """How to read TABLE and make a network of it.

    Attributes:
        firms: Your list of firms, where TABLE is a list of holdings; or the banks' balance sheets.
        assets: Your list of who holds which asset.
        year: Which year, where the file holds several.
        sheet: Which sheet, where several hold a table.
        values_sheet: Which sheet of a workbook of shocks, weights or caps.
        member: Which file of a zip.
        decimal: The decimal mark, where the numbers leave it open.
        encoding: Of text that is neither Unicode nor Windows-1252.
        region: Which country, where the file holds several.
        block: Which table of a sheet, by its first cell.
        where: Which table of a file with one row a cell, as `COLUMN=LABEL`; repeat it for more.
        output: The row of output, by its label or its number.
        value_added: The row of value added; repeat it to add up several.
        imports: A row of imported inputs, or a pattern; repeat it for more, or say `none`.
        supply: The supply or make table, where TABLE is a use table: its file, or its sheet.
        keep_split_regions: Keep ICIO's CN1, CN2, MX1 and MX2 apart from China and Mexico.
        drop_sector: A sector to leave out; repeat it for more, or say `none`. By default households as employers.
        failure_cost_share: An industry's failure cost, as a share of its value added. By default 0.1.
        buffer_share: What an industry can lose and survive, as a share of its value added. By default 1.
        engine: auto, dense or sparse.
        unit: What to call the unit of money, such as `'US$ million'`. No amount is converted.
    """

    firms: str | None = None
    assets: str | None = None
    year: int | None = None
    sheet: str | None = None
    values_sheet: str | None = None
    member: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    region: str | None = None
    block: str | None = None
    where: tuple[str, ...] = ()
    output: str | None = None
    value_added: tuple[str, ...] | None = None
    imports: tuple[str, ...] | None = None
    supply: str | None = None
    keep_split_regions: bool = False
    drop_sector: tuple[str, ...] | None = None
    failure_cost_share: str | None = None
    buffer_share: str | None = None
    engine: str = "auto"
    unit: str | None = None
    banks: BankFlags = BANKS

    def network(self, source: str | None) -> AnyNetwork:
        """Read and built, with a word on each assumption that a result may turn on."""
        net = self.build(self.read(source))
        for text in about_of(net).assumptions:
            remark(f"note: {text}")
        return net

    def read(self, source: str | None) -> Table | AnyNetwork:
        if source is None:
            remark("No table was given, so this runs on a synthetic one that describes no real economy.")
            return self._under_model(examples.synthetic_world())
        if source.startswith("example:"):
            return self._under_model(EXAMPLES[choice("example", source, EXAMPLES)]())
        if source.startswith("wiod:"):
            self.banks.require_none(source)
            options = self._options(year=source.removeprefix("wiod:"))
            path = fetched(options.year or 0)
        else:
            options = self._options(self.year)
            path = as_path(source)
        with reporting(True, "Reading"):
            return self._under_model(_saved_network(path)) if is_saved(path) else self._from_files(path, options)

    def _under_model(self, found: Table | AnyNetwork) -> Table | AnyNetwork:
        if isinstance(found, DebtNetwork):
            return found.with_model(self.banks.model_for(found))
        self.banks.require_none(found.name)
        return found

    def _from_files(self, path: Path, options: Options) -> Table | AnyNetwork:
        files: Files = {"firms": self.firms, "assets": self.assets}
        if self.banks.model is not None:
            model = self.banks.with_recoveries(model_of(self.banks.model))
            request = self.banks.request()
            if odd := [name for name in given_in(self) if name in FOR_TABLES]:
                raise InputError(f"{flag(odd[0])} is for input-output tables; give the banks' files for one date")
            return debt_network_of(path, sheets_in(path, options), files, options, model, request)
        self.banks.require_none(path.name)
        sheets = sheets_in(path, options)
        with suggesting_a_model(sheets):
            return self._table_or_lists(path, sheets, files, options)

    def _options(self, year: int | str | None) -> Options:
        return Options.checked(
            year=year, sheet=self.sheet, member=self.member, decimal=self.decimal, encoding=self.encoding
        )

    def _engine(self) -> Engine:
        known: tuple[Engine, ...] = get_args(Engine)
        return choice("engine", self.engine, known)

    def _table_or_lists(self, path: Path, sheets: list[Sheet], files: Files, options: Options) -> Table | Network:
        is_network = any(files.values()) or (path.is_dir() and not is_system(path))
        lists = {} if is_network or is_system(path) else lists_in(asked_for(sheets, options.sheet))
        if not (is_network or "firms" in lists):
            try:
                return table_of(sheets, options, self._request())
            except NoTable:
                # A list of holdings looks like a table with one row a cell, but has no output.
                if not lists:
                    raise
        return network_of(path, asked_for(sheets, options.sheet), files, options, self._engine())

    def _request(self) -> Request:
        if odd := [condition for condition in self.where if "=" not in condition]:
            raise InputError(f"--where is {odd[0]!r}; write it as COLUMN=LABEL, such as unit=MIO_EUR")
        return Request(
            region=self.region,
            block=self.block,
            where=dict(condition.split("=", 1) for condition in self.where),
            output=self.output,
            value_added=self.value_added,
            imports=self.imports and tuple(name for name in self.imports if name != "none"),
            supply=self.supply,
            merge_regions=not self.keep_split_regions,
        )

    def build(self, found: Table | AnyNetwork) -> AnyNetwork:
        recipe = self._recipe()
        if isinstance(found, Table):
            table = found if self.unit is None else with_unit(found, self.unit)
            with reporting(True, "Building the network"):
                return Network.from_table(table, **recipe, engine=self._engine())
        if recipe:
            raise InputError(f"{next(iter(recipe))} applies to input-output tables, and {found.name} is a network")
        unit = found.unit if self.unit is None else self.unit
        if isinstance(found, DebtNetwork):
            if self.engine != "auto":
                raise InputError("--engine is for networks of equity; banks are cleared in one way, dense or sparse")
            return found if unit == found.unit else debt.in_unit(found, unit)
        engine = found.engine if self.engine == "auto" else self._engine()
        if (engine, unit) == (found.engine, found.unit):
            return found
        return assembled(Network, replace(parts_of(found), engine=engine, about=replace(about_of(found), unit=unit)))

    def _recipe(self) -> Recipe:
        recipe = Recipe()
        if self.failure_cost_share is not None:
            recipe["failure_cost_share"] = share("failure_cost_share", self.failure_cost_share)
        if self.buffer_share is not None:
            recipe["buffer_share"] = share("buffer_share", self.buffer_share)
        if self.drop_sector is not None:
            recipe["drop_sectors"] = [sector for sector in self.drop_sector if sector != "none"]
        return recipe

    def weights(self, text: str) -> FirmWeights:
        """By name, or from a file."""
        name = text.replace("-", "_")
        looks_like_a_file = Path(text).suffix or Path(text).exists()
        if looks_like_a_file and name not in get_args(WeightName):
            return self.values(text, VALUES).by_label
        return cast(WeightName, name)  # the network knows its names, and refuses others

    def returns(self, net: BaseNetwork, shocks: tuple[str, ...]) -> Floats:
        """Each shock is a return, `LABEL=RETURN` or a file. Later ones win."""
        economy = economy_of(net)
        returns = np.zeros(len(economy.assets))
        for shock in shocks:
            given = self._shock(shock)
            named = economy.asset_index.mask("--shock", list(given)) if isinstance(given, dict) else True
            returns = np.where(named, economy.shock(given).returns, returns)
        return returns

    def _shock(self, text: str) -> float | dict[str, float]:
        label, equals, amount = text.rpartition("=")
        if names_a_file(text):
            return _as_returns(self.values(text, RETURNS))
        return {label: share("--shock", amount)} if equals else share("--shock", text)

    @property
    def values_options(self) -> Options:
        """For the files beside the table."""
        return Options.checked(sheet=self.values_sheet, decimal=self.decimal, encoding=self.encoding)

    def values(self, path: str, schema: Schema) -> Values:
        values = values_in(path, self.values_options, schema)
        _tell(values.notes)
        return values

    def payments(self, path: str | None) -> dict[str, float] | None:
        return None if path is None else self.values(path, PAYMENTS).as_money()

    def scenarios(self, path: str) -> NamedScenarios:
        scenarios, notes = scenarios_in(path, self.values_options)
        _tell(notes)
        return scenarios


DATA = DataFlags()


def _tell(notes: list[Note]) -> None:
    for note in notes:
        if note.kind is NoteKind.ASSUMPTION:
            remark(f"note: {note.text}")


def _as_returns(values: Values) -> dict[str, float]:
    if values.are_losses:
        falls = values.as_falls()
        remark(f"note: {values.place}: the numbers under {values.heading!r} are losses, so prices fall by them.")
        return falls
    largest = max(values.by_label.values())
    if largest > 1:
        remark(f"warning: {values.place}: {largest:g} is read as a gain of {percent(largest, 0)}; {WRITE_PERCENT}")
    elif largest > 0 and min(values.by_label.values()) >= 0:
        remark(f"warning: {values.place}: no number has a minus sign, so all are gains; for falls, call them 'Loss'")
    return values.by_label


def fetched(year: int, format: download.Format | None = None) -> Path:
    path = download.fetch("wiod", year, format=format, progress=True)
    remark(f"Please cite: {download.CITATION}")
    return path


def _saved_network(path: Path) -> AnyNetwork:
    saved = load(path)
    if not isinstance(saved, AnyNetwork):
        raise InputError(f"{path.name} is the result of a stress test; `stanch report` draws it")
    return saved
