"""One small table in each layout, and ways to write it as a file."""

import csv
import io
import zipfile

import numpy as np
import openpyxl

REGIONS, SECTORS = ["NA", "NA", "CIV", "CIV", "CIV"], ["01", "Café", "01", "C31_C32", "T"]


FLOWS = np.array([[10, 2500.5, 0, 4, 0], [7, 0, 1.25, 8, 0], [0, 3, 6, -2, 0], [1234567, 9, 2, 1, 0], [0, 0, 0, 0, 0]])


ADDED = np.array([5000, 40.5, 30, 25, 3])


OUTPUT = FLOWS.sum(axis=0) + ADDED


def plain():
    labels = [f"{region}:{sector}" for region, sector in zip(REGIONS, SECTORS, strict=True)]
    body = [
        [label, *row, 7.5, total] for label, row, total in zip(labels, FLOWS.tolist(), OUTPUT.tolist(), strict=True)
    ]
    bottom = [["Value added", *ADDED.tolist(), "", ""], ["Output", *OUTPUT.tolist(), "", ""]]
    return [["", *labels, "Households", "Total"], *body, *bottom]


def two_levels():
    rows = plain()
    merged = ["NA", "", "CIV", "", ""]
    body = [[region, sector, *row[1:]] for region, sector, row in zip(merged, SECTORS, rows[1:], strict=False)]
    bottom = [[row[0], "", *row[1:]] for row in rows[-2:]]
    return [["", "", *merged, "", ""], ["", "", *SECTORS, "Exports", "Total"], *body, *bottom]


def wiod():
    numbers = ["c1", "c2", "c1", "c2", "c3", "c57", "c62"]
    heads = [[*SECTORS, "CONS_h", "GO"], ["words"] * 7, [*REGIONS, "NA", "TOT"], numbers]
    body = [
        [sector, "words", region, "r1", *row[1:]]
        for sector, region, row in zip(SECTORS, REGIONS, plain()[1:], strict=False)
    ]
    bottom = [("II_fob", FLOWS.sum(axis=0)), ("VA", ADDED), ("GO", OUTPUT)]
    bottom = [[code, "words", "TOT", "r70", *values.tolist(), 0, 0] for code, values in bottom]
    return [["Intercountry Input-Output Table"], *([""] * 4 + head for head in heads), *body, *bottom]


def icio(added="VA", output="OUT", demand="NAM_HFCE"):
    rows = [
        [cell.replace("NA:", "NAM_").replace(":", "_") if isinstance(cell, str) else cell for cell in row]
        for row in plain()
    ]
    rows[0][-2:], rows[-2][0], rows[-1][0] = [demand, output], added, output
    return [*rows[:-2], ["TLS", 0, 0, 0, 0, 0, 1, 1], *rows[-2:]]


def text(rows, delimiter=",", number=str, newline="\n"):
    out = io.StringIO()
    cells = [[cell if isinstance(cell, str) else number(cell) for cell in row] for row in rows]
    csv.writer(out, delimiter=delimiter, lineterminator=newline).writerows(cells)
    return out.getvalue()


def workbook(*sheets):
    book, out = openpyxl.Workbook(), io.BytesIO()
    for name, rows in sheets:
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append([None if cell == "" else cell for cell in row])
    book.save(out)
    return out.getvalue()


def zipped(**members):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(f"../{name}.csv", content)
    return out.getvalue()
