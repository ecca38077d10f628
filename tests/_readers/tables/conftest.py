import pytest

import stanch
from table_files import text


@pytest.fixture
def read(tmp_path):
    """Reads bytes, text or rows as a file that has no telling name."""

    def read(content, **options):
        content = text(content) if isinstance(content, list) else content
        (tmp_path / "table.dat").write_bytes(content.encode() if isinstance(content, str) else content)
        return stanch.read_table(tmp_path / "table.dat", **options)

    return read
