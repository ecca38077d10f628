"""Files of named scenarios: long, with one row a return, or wide, with the scenarios down or across."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from .._base.about import About, Note, assumption, doubtful
from .._base.arrays import first
from .._base.errors import InputError
from .._base.labels import fold
from .._base.types import FilePath, Floats, Integers
from .._base.words import percent
from .._risk.named import Entries, NamedScenarios
from .files import Options
from .grids import SCENARIO_WORDS, Grid, grid_in, only_sheet, require_distinct
from .records import Records, Schema, column_name
from .sheet import Cell, Decimal, Sheet
from .values import LABELS, RETURNS, labels_of, notes_of_file, speaks_of_losses, warn_of_assumptions

LABEL_WORDS = {*LABELS["label"], *LABELS["region"], *LABELS["sector"], "pattern", "code", "target"} - {"name", "id"}
PROBABILITY_WORDS = ("probability", "likelihood", "weight", "prob")
ROUNDED = 0.011  # probabilities in whole percent may miss 1 by this
LONG = Schema(
    {
        "scenario": SCENARIO_WORDS,
        **LABELS,
        "label": (*LABELS["label"], "pattern", "code", "target"),
        "amount": (*(name for name in RETURNS.names["amount"] if name != "weight"), "change", "price change"),
        "probability": PROBABILITY_WORDS,
    },
    needs=[{"scenario"}, set(LABELS), {"amount"}],
)


def read_scenarios(
    path: FilePath,
    *,
    sheet: str | None = None,
    decimal: Decimal | None = None,
    encoding: str | None = None,
    losses: bool | None = None,
) -> NamedScenarios:
    """Read named scenarios from a CSV file or workbook, for `stress_test`.

    A long file has the columns `scenario`, `label` and `return`. A wide one has a row for each scenario and a column
    for each label, or the other way round. Labels may be patterns, later entries win, and a blank says nothing. A
    column `probability` weights the scenarios. It warns (`StanchWarning`) of what it had to assume.

    Args:
        path: The file.
        sheet: As in `read_table`, like `decimal` and `encoding`.
        losses: Whether the numbers are losses, so that 30% is a return of -0.3. By default they are if their heading
            says so.

    >>> import pathlib, stanch
    >>> _ = pathlib.Path("scenarios.csv").write_text("scenario,*,Offices\\nSlump,-10%,\\nCrash,-10%,-60%\\n")
    >>> stanch.read_scenarios("scenarios.csv")["Crash"]
    {'*': -0.1, 'Offices': -0.6}
    """
    scenarios, notes = scenarios_in(path, Options.checked(sheet=sheet, decimal=decimal, encoding=encoding), losses)
    warn_of_assumptions(notes)
    return scenarios


@dataclass(frozen=True, eq=False)
class Written:
    """The scenarios of a file, with their numbers as they are written."""

    names: list[str]
    labels: list[str]
    entries: Entries
    probabilities: Floats | None
    heading: str  # of the numbers
    notes: list[Note]
    cell_of: Callable[[int], Cell]  # of an entry
    may_be_turned: bool = False


def scenarios_in(path: FilePath, options: Options, losses: bool | None = None) -> tuple[NamedScenarios, list[Note]]:
    sheet = only_sheet(path, options)
    records = Records.find(sheet, LONG)
    written = _wide(grid_in(sheet)) if records is None else _long(records)
    returns, on_signs = _returns(sheet, written, losses)
    probabilities, on_sum = _normalised(sheet, written.probabilities)
    notes = [*notes_of_file(sheet), *written.notes, *on_signs, *on_sum]
    about = About(np.array(written.labels, dtype=str), sheet.file, notes=tuple(notes))
    entries = written.entries._replace(returns=returns)
    return NamedScenarios(np.array(written.names), probabilities, entries, about, written.may_be_turned), notes


def _long(records: Records) -> Written:
    if len(records.rows) == 0:
        raise records.sheet.error("there is a header and no value under it")
    names, scenarios = _numbered(_filled_down(records))
    labels, places = _numbered(labels_of(records))
    pairs = [f"{labels[place]} in {names[scenario]}" for scenario, place in zip(scenarios, places, strict=True)]
    require_distinct(records.sheet, pairs, [records.cell(record, "scenario") for record in range(len(pairs))])
    entries = Entries(scenarios, places, records.numbers("amount"))
    probabilities = _one_a_scenario(records, scenarios) if "probability" in records else None
    notes = [*records.notes, *records.unused_columns()]
    heading = records.heading("amount")
    return Written(names, labels, entries, probabilities, heading, notes, lambda at: records.cell(at, "amount"))


def _filled_down(records: Records) -> list[str]:
    """A scenario's name may stand in its first row alone."""
    names = records.texts("scenario")
    if not names[0]:
        raise records.error("the scenario is missing; fill it in", 0, "scenario")
    for record in range(1, len(names)):
        names[record] = names[record] or names[record - 1]
    return names


def _numbered(texts: list[str]) -> tuple[list[str], Integers]:
    """The different ones as they first come, and the place of each among them."""
    spellings: dict[str, str] = {}
    for text in texts:
        spellings.setdefault(fold(text), text)
    places = {folded: place for place, folded in enumerate(spellings)}
    return list(spellings.values()), np.array([places[fold(text)] for text in texts])


def _one_a_scenario(records: Records, scenarios: Integers) -> Floats:
    """A scenario's probability stands in any of its rows, and the same wherever it does."""
    given = records.numbers_or_blanks("probability")
    probabilities = np.full(scenarios.max() + 1, np.nan)
    np.fmax.at(probabilities, scenarios, given)
    if (record := first(np.isnan(probabilities[scenarios]))) is not None:
        raise records.error("this scenario has no probability; fill it in", record, "probability")
    if (record := first(given < probabilities[scenarios])) is not None:
        raise records.error("this scenario has another probability in another row; give it one", record, "probability")
    return probabilities


def _wide(grid: Grid) -> Written:
    corner = column_name(grid.corner)
    has_probabilities = any(column_name(name) in PROBABILITY_WORDS for name in grid.columns)
    says_down = corner in SCENARIO_WORDS or has_probabilities or _are_patterns(grid.columns)
    says_across = bool(LABEL_WORDS & set(corner.split())) or _are_patterns(grid.rows)
    is_across = says_across and not says_down
    require_distinct(grid.sheet, grid.rows, grid.row_cells)
    names, labels, values = (
        (grid.columns, grid.rows, grid.values.T) if is_across else (grid.rows, grid.columns, grid.values)
    )

    is_probability = np.array([column_name(label) in PROBABILITY_WORDS for label in labels])
    probabilities = values[:, is_probability.argmax()] if is_probability.any() else None
    if probabilities is not None and (scenario := first(np.isnan(probabilities))) is not None:
        raise grid.sheet.error(f"the scenario {names[scenario]!r} has no probability; fill it in")
    kept = np.flatnonzero(~is_probability)
    scenarios, places = np.nonzero(~np.isnan(values[:, kept]))

    def cell_of(entry: int) -> Cell:
        along = scenarios[entry], kept[places[entry]]
        row, column = along[::-1] if is_across else along
        return grid.cell(row, column)

    entries = Entries(scenarios, places, values[scenarios, kept[places]])
    written = Written(names, [labels[at] for at in kept], entries, probabilities, grid.caption, grid.notes, cell_of)
    return replace(written, may_be_turned=probabilities is None and corner not in SCENARIO_WORDS)


def _are_patterns(labels: list[str]) -> bool:
    return any("*" in label for label in labels) or all(":" in label and ": " not in label for label in labels)


def _returns(sheet: Sheet, written: Written, losses: bool | None) -> tuple[Floats, list[Note]]:
    returns = written.entries.returns
    notes = []
    are_all_gains = bool((returns >= 0).all() and returns.any())
    if losses is None and speaks_of_losses(written.heading) and (returns > 0).any():
        losses = True
        notes.append(assumption(f"{sheet.place()}: under {written.heading!r} the numbers are losses, so prices fall."))
    if losses and (returns > 0).any() and (returns < 0).any():
        raise sheet.error("the losses have both signs, so it is not clear which are falls; call them returns")
    if losses:
        returns = 0.0 - np.abs(returns)
    elif losses is None and are_all_gains:
        advice = "for falls write a minus sign, or call them 'Loss'"
        notes.append(doubtful(f"{sheet.place()}: no number has a minus sign, so all are gains; {advice}."))
    if (entry := first(returns < -1)) is not None:
        fault = f"the return is {percent(returns[entry], 0)}, and no price falls by over 100%"
        raise sheet.error(f"{fault}; if percent is meant, write a % sign", written.cell_of(entry))
    return returns, notes


def _normalised(sheet: Sheet, probabilities: Floats | None) -> tuple[Floats | None, list[Note]]:
    if probabilities is None:
        return None, []
    total = float(probabilities.sum())
    if probabilities.min() < 0 or total == 0:
        raise InputError(f"{sheet.place()}: probabilities cannot be negative, or all 0")
    scaled = (
        f"{sheet.place()}: the probabilities sum to {total:.4g}, and are scaled to sum to 1. So results take it that "
        "one of these scenarios happens; to allow for none, add a scenario without a shock."
    )
    return probabilities / total, [assumption(scaled)] if abs(total - 1) > ROUNDED else []
