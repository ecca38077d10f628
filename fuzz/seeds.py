"""Writes the inputs that the fuzzers start from. Further workbooks, such as an .xlsb, can be named as arguments."""

import io
import sys
import zipfile
from pathlib import Path

import xlsxwriter

HERE = Path(__file__).resolve().parent
SEPARATOR = b"\n@@\n"
TEXT = 'sep=;\r\n"a ""b""";(1.234,50 €);-30 %\n\n01,"1,234.5",1e-3,–,\'7\n'


def unzipped(file) -> bytes:
    """The members' names and contents, one after another."""
    with zipfile.ZipFile(file) as archive:
        names = [name for name in archive.namelist() if "theme" not in name and "docProps" not in name]
        return SEPARATOR.join(item for name in names for item in (name.encode(), archive.read(name)))


def workbook() -> io.BytesIO:
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as book:
        sheet = book.add_worksheet()
        sheet.write_row("A1", ["firm", 1.5, True, "=B1*2"])
        sheet.write("A3", 0.3, book.add_format({"num_format": "0.0%"}))
        sheet.write("B3", 45000, book.add_format({"num_format": "yyyy-mm-dd"}))
        sheet.write_formula("C3", "=1/0", None, "#DIV/0!")
        sheet.write_array_formula("A5:B6", "{=A1:B2}")
    return file


if __name__ == "__main__":
    seeds = {
        "delimited": [TEXT.encode()],
        "workbook": [unzipped(file) for file in (workbook(), *sys.argv[1:])],
        "load": [unzipped(file) for file in sorted((HERE.parent / "tests/saved").rglob("*.stanch"))],
    }
    for target, inputs in seeds.items():
        (folder := HERE / "corpus" / target).mkdir(parents=True, exist_ok=True)
        for number, content in enumerate(inputs):
            (folder / f"seed-{number}").write_bytes(content)
