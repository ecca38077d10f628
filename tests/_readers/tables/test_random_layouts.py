"""A balanced table comes back from any layout, or the file is refused. Other numbers never come back."""

import numpy as np
import pytest

import stanch
from random_tables import UNKNOWN_LANGUAGE, Layout
from table_files import text, workbook

FORMS = {
    "csv": lambda layout: text(layout.wide()),
    "xlsx": lambda layout: workbook(("Notes", [["Made up"]]), ("Table", layout.wide())),
    "one row a cell": lambda layout: text(layout.long()),
}
LAYOUTS = 120  # of each form


@pytest.mark.parametrize(("first_seed", "form"), list(zip(range(0, 3000, 1000), FORMS, strict=True)))
def test_the_table_or_a_refusal(read, first_seed, form):
    refused = []
    for seed in range(first_seed, first_seed + LAYOUTS):
        layout = Layout(np.random.default_rng(seed))
        try:
            table = read(FORMS[form](layout))
        except stanch.InputError:
            refused += [seed] * (layout.choices["language"] != UNKNOWN_LANGUAGE)
        else:
            assert layout.differences(table) == [], (seed, layout.choices)
    assert len(refused) <= 0.02 * LAYOUTS, refused


@pytest.mark.parametrize("seed", [70994, 71224], ids=["subtotals", "codes of accounts"])
def test_a_few_labels_on_both_axes_do_not_cut_the_block_short(read, seed):
    layout = Layout(np.random.default_rng(seed))
    table = read(layout.wide())
    assert layout.choices["labels"] == "different"
    assert layout.differences(table) == []


@pytest.mark.filterwarnings("ignore:Rows of unknown meaning")
def test_named_rows_make_up_for_any_language(read):
    for seed in range(30):
        fixed = {"language": UNKNOWN_LANGUAGE, "imports": "row", "value added": "total last", "output": "output"}
        layout = Layout(np.random.default_rng(seed), **fixed, labels="both", subtotals="")
        rows = {name: layout.words[name] for name in ("output", "value_added", "imports")}
        assert layout.differences(read(layout.wide(), **rows)) == [], (seed, layout.choices)
