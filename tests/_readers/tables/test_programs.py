"""Tables as other programs save them: old Excel, LibreOffice, pandas, R and pymrio."""

import io
import shutil
import zipfile
from xml.sax.saxutils import escape

import numpy as np
import pandas as pd
import pytest
import rdata
import xlwt

import stanch
from small_economy import (
    ADDED,
    DEMAND,
    DOMESTIC,
    IMPORTS,
    NAMES,
    OUTPUT,
    PRODUCT_TAXES,
    UNDER,
    assert_domestic,
    laid_out,
)

NODES = pd.MultiIndex.from_product([["DEU", "FRA"], NAMES[:2]], names=["region", "sector"])
LABELS = [":".join(node) for node in NODES]
OPEN_DOCUMENT = "urn:oasis:names:tc:opendocument:xmlns"


def test_old_excel(read):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Table")
    for row, cells in enumerate(laid_out()):
        for column, cell in enumerate(cells):
            sheet.write(row, column, cell)
    book.save(out := io.BytesIO())
    assert_domestic(read(out.getvalue()))


def test_open_document(read):
    def cell(value):
        if isinstance(value, str):
            return f'<table:table-cell office:value-type="string"><text:p>{escape(value)}</text:p></table:table-cell>'
        return f'<table:table-cell office:value-type="float" office:value="{value}"/>'

    rows = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in laid_out())
    spaces = " ".join(f'xmlns:{name}="{OPEN_DOCUMENT}:{name}:1.0"' for name in ("office", "table", "text"))
    sheet = f'<table:table table:name="IO">{rows}</table:table>'
    body = f"<office:body><office:spreadsheet>{sheet}</office:spreadsheet></office:body>"
    with zipfile.ZipFile(out := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr("content.xml", f"<office:document-content {spaces}>{body}</office:document-content>")
    assert_domestic(read(out.getvalue()))


@pytest.mark.parametrize("names", [[None, None], ["region", "sector"]])
@pytest.mark.parametrize("writer", ["to_excel", "to_csv"])
def test_pandas_with_two_levels(read, names, writer):
    frame = pd.DataFrame(DOMESTIC, NODES, NODES)
    for label, row in UNDER.items():
        frame.loc[(label, ""), :] = row
    getattr(frame.rename_axis(index=names, columns=names), writer)(out := io.BytesIO())
    table = read(out.getvalue())
    assert_domestic(table)
    assert table.labels.tolist() == LABELS


def test_a_frame_of_r_with_row_names(tmp_path):
    frame = pd.DataFrame(np.vstack([DOMESTIC, *UNDER.values()]), pd.Index([*NAMES, *UNDER], dtype=object), NAMES)
    rdata.write_rds(tmp_path / "t.rds", frame)
    assert_domestic(stanch.read_table(tmp_path / "t.rds"))


VECTORS = {"imports": IMPORTS, "product_taxes": PRODUCT_TAXES, "VA": ADDED, "x": OUTPUT, "final": DEMAND}
NAMED_BY = {"countries": np.array(["DEU", "FRA"]), "industries": np.array(NAMES[:2])}


@pytest.mark.parametrize(
    "objects",
    [
        {"io": {"Z": DOMESTIC, **VECTORS, **NAMED_BY}},
        {"Z": DOMESTIC, "A": DOMESTIC / OUTPUT, **VECTORS, "labels": np.array(LABELS)},
        {"io": {"A": DOMESTIC / OUTPUT, **VECTORS, **NAMED_BY}},
    ],
)
def test_arrays_of_r(tmp_path, objects):
    rdata.write_rda(tmp_path / "t.RData", objects)
    table = stanch.read_table(tmp_path / "t.RData")
    assert_domestic(table)
    assert table.labels.tolist() == LABELS


@pytest.mark.parametrize("with_flows", [True, False])
def test_a_folder_of_pymrio(tmp_path, run, with_flows):
    import pymrio

    demand = pd.DataFrame({("DEU", "Households"): DEMAND / 4, ("FRA", "Households"): 3 * DEMAND / 4}, NODES)
    square = {"Z": DOMESTIC} if with_flows else {"A": DOMESTIC / OUTPUT}
    arrays = {name: pd.DataFrame(values, NODES, NODES) for name, values in square.items()}
    system = pymrio.IOSystem(**arrays, Y=demand, unit=pd.DataFrame({"unit": "M.EUR"}, NODES))
    factors = {
        "Taxes less subsidies on products purchased: Total": IMPORTS + PRODUCT_TAXES,
        "Compensation of employees; wages, salaries": ADDED / 4,
        "Operating surplus: Remaining net operating surplus": 3 * ADDED / 4,
        "Employment: Low-skilled male": OUTPUT / 9,
    }
    system.satellite = pymrio.Extension("satellite", F=pd.DataFrame(list(factors.values()), list(factors), NODES))
    system.save_all(folder := tmp_path / "system")
    for path in (folder, shutil.make_archive(tmp_path / "packed", "zip", tmp_path, "system")):
        table = stanch.read_table(path)
        assert (table.labels.tolist(), table.unit) == (LABELS, "M.EUR")
        assert np.allclose([*table.flows, table.value_added, table.output], [*DOMESTIC, ADDED, OUTPUT])
    assert "4 nodes" in run("info", folder).out
    (folder / "Y.txt").unlink()
    with pytest.raises(stanch.InputError, match="system lacks Y.txt"):
        stanch.read_table(folder)
