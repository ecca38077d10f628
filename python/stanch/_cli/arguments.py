"""From the words of a command line to networks, shocks and amounts."""

from __future__ import annotations

from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from cyclopts import Parameter

from .. import examples
from .._checks import Floats, choice
from .._errors import InputError, optional
from .._network import Network
from .._paths import as_path
from .._progress import reporting
from .._readers.download import CITATION, fetch
from .._readers.files import Options
from .._readers.networks import lists_in, network_of, sheets_in
from .._readers.saved import load
from .._readers.tables import table_of
from .._readers.values import read_values
from .._shocks import BernoulliShocks, GaussianShocks, Shocks
from .._storage import is_saved
from .._table import Table
from .output import remark

Signed = Parameter(allow_leading_hyphen=True)
EXAMPLES = {
    "example:world": examples.synthetic_world,
    "example:europe": examples.europe_2011,
    "example:group": examples.business_group,
}
# The notes on which a result may turn, so that every command shows them and not `info` alone.
ASSUMPTIONS = (
    "The file is not UTF-8",
    "No row of value added",
    "Inputs but no value added",
    "Totals do not add up",
    "No list of holdings",
)
WEIGHTS = ("count", "value", "failure_cost")


@Parameter(name="*", group="Data")
@dataclass(frozen=True, kw_only=True)
class Data:
    """How to read TABLE and make a network of it.

    Attributes:
        firms: Your list of firms, where TABLE is a list of holdings.
        assets: Your list of who holds which asset.
        year: Which year, where the file holds several.
        sheet: Which sheet, where several hold a table.
        member: Which file of a zip.
        decimal: The decimal mark, where the numbers leave it open.
        encoding: Of text that is neither Unicode nor Windows-1252.
        drop_sector: A sector to leave out; repeat it for more, or say `none`. By default households as employers.
        failure_cost_share: An industry's failure cost, as a share of its value added. By default 0.1.
        buffer_share: What an industry can lose and survive, as a share of its value added. By default 1.
        engine: auto, dense or sparse.
    """

    firms: str | None = None
    assets: str | None = None
    year: int | None = None
    sheet: str | None = None
    member: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    drop_sector: tuple[str, ...] | None = None
    failure_cost_share: str | None = None
    buffer_share: str | None = None
    engine: str = "auto"

    def read(self, source: str | None) -> Table | Network:
        if source is None:
            remark("No table was given, so this runs on a synthetic one that describes no real economy.")
            return examples.synthetic_world()
        if source.startswith("example:"):
            return EXAMPLES[choice("example", source, list(EXAMPLES))]()  # type: ignore[operator,no-any-return]
        options = Options(self.year, self.sheet, self.member, self.decimal, self.encoding)
        if source.startswith("wiod:"):
            options = replace(options, year=source.removeprefix("wiod:"))  # type: ignore[arg-type]
            source = str(fetched("wiod", options.year or 0))
        path, extra = as_path(source), {"firms": self.firms, "assets": self.assets}
        with reporting(True, "Reading"):
            if is_saved(path):
                if isinstance(saved := load(path), Network):
                    return saved
                raise InputError(f"{path.name} is the result of a stress test; `stanch report` draws it")
            sheets = sheets_in(path, options)
            if path.is_dir() or any(extra.values()) or lists_in(sheets):
                return network_of(path, sheets, extra, options, self.engine)
            return table_of(sheets, options.year)

    def build(self, found: Table | Network) -> Network:
        shares = {"failure_cost_share": self.failure_cost_share, "buffer_share": self.buffer_share}
        recipe: dict[str, Any] = {name: fraction(name, text) for name, text in shares.items() if text is not None}
        if self.drop_sector is not None:
            recipe["drop_sectors"] = [sector for sector in self.drop_sector if sector != "none"]
        if isinstance(found, Table):
            with reporting(True, "Building the network"):
                return Network.from_table(found, **recipe, engine=self.engine)
        if recipe:
            raise InputError(f"{next(iter(recipe))} applies to input-output tables, and {found.name} is a network")
        return found if self.engine in ("auto", found.engine) else found._with_engine(self.engine)

    def network(self, source: str | None) -> Network:
        net = self.build(self.read(source))
        for note in net.notes:
            if note.startswith(ASSUMPTIONS):
                remark(f"note: {note}")
        return net

    def values(self, path: str) -> dict[str, float]:
        return read_values(path, decimal=self.decimal, encoding=self.encoding)

    def weights(self, text: str) -> Any:
        if text.replace("-", "_") in WEIGHTS or not (Path(text).suffix or Path(text).exists()):
            return text.replace("-", "_")
        return self.values(text)

    def returns(self, net: Network, shocks: tuple[str, ...]) -> Floats:
        """Each shock is a return, `LABEL=RETURN` or a file. Later ones win."""
        returns = np.zeros(len(net.prices))
        for shock in shocks:
            label, equals, amount = shock.rpartition("=")
            if Path(shock).is_file() or (not equals and any(c.isalpha() and c not in "eE" for c in shock)):
                entries = self.values(shock)
            elif equals:
                entries = {label: fraction("--shock", amount)}
            else:
                returns = net._returns(fraction("--shock", shock))
                continue
            returns = np.where(net._asset_index.mask("--shock", list(entries)), net._returns(entries), returns)
        return returns


@Parameter(name="*", group="Random shocks")
@dataclass(frozen=True, kw_only=True)
class Distribution:
    """Gaussian by default, with the paper's parameters.

    Attributes:
        drift: The mean return.
        volatility: The standard deviation of a return.
        correlation: Between any two assets.
        probability: Instead of Gaussian shocks, each asset fails independently with this probability.
        loss: The share of its price that such an asset loses.
    """

    drift: Annotated[str, Signed] = "-30%"
    volatility: str = "15%"
    correlation: str = "0.6"
    probability: str | None = None
    loss: str = "100%"

    def shocks(self) -> Shocks:
        gaussian = {name: getattr(self, name) for name in ("drift", "volatility", "correlation")}
        if self.probability is None:
            if self.loss != Distribution.loss:
                raise InputError("--loss goes with --probability")
            return GaussianShocks(**{name: fraction(f"--{name}", text) for name, text in gaussian.items()})
        if changed := [name for name, text in gaussian.items() if text != getattr(Distribution, name)]:
            raise InputError(f"--{changed[0]} is for Gaussian shocks, and --probability for independent ones; drop one")
        return BernoulliShocks(fraction("--probability", self.probability), fraction("--loss", self.loss))


def cluster(address: str | None) -> AbstractContextManager[Any]:
    if address is None:
        return nullcontext()
    client = optional("distributed", "--scheduler").Client
    try:
        return client(address, timeout=10, set_as_default=False)  # type: ignore[no-any-return]
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {address} ({error}); check the address") from None


def fetched(dataset: str, year: int, format: str | None = None) -> Path:
    path = fetch(dataset, year, format=format, progress=True)
    remark(f"Please cite: {CITATION}")
    return path


def fraction(name: str, text: str, whole: float = 1.0) -> float:
    """A number, or a percentage of `whole`."""
    plain = text.strip().replace("−", "-")
    try:
        return float(plain[:-1]) / 100 * whole if plain.endswith("%") else float(plain)
    except ValueError:
        raise InputError(f"{name} is {text!r}; write a number such as 2500.5, or a percentage such as 1%") from None


def amount(name: str, text: str, whole: float) -> float:
    """The same, but never negative."""
    if not (value := fraction(name, text, whole)) >= 0:
        raise InputError(f"{name} is {text}; it must be 0 or more")
    return value
