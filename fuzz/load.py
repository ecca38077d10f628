"""Any saved file gives a network or a result that can be shown, or else a `StanchError`."""

import sys
import tempfile
import warnings
import zipfile
from contextlib import suppress
from pathlib import Path

import atheris

from seeds import SEPARATOR

with atheris.instrument_imports(include=["stanch"]):
    import stanch


def load(data: bytes, path: Path) -> None:
    items = data.split(SEPARATOR)
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in zip(items[::2], items[1::2], strict=False):
            archive.writestr(name.decode(errors="replace").replace("\0", "")[:200] or "empty", content)
    with suppress(stanch.StanchError):
        found = stanch.load(path)
        repr(found)
        found.to_frame()


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    with tempfile.TemporaryDirectory() as folder:
        atheris.Setup(sys.argv, lambda data: load(data, Path(folder) / "fuzzed.stanch"))
        atheris.Fuzz()
