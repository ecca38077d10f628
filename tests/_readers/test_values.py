import pytest

import stanch


@pytest.mark.parametrize(
    "content",
    ["DEU:A,-0.3\nFRA:A,0\n", "Land;Schock\nDEU:A;-30 %\nFRA:A;-\n", "Return (%),region,sector\n-30,DEU,A\n0,FRA,A\n"],
)
def test_values_by_label(tmp_path, content):
    (tmp_path / "shock.csv").write_text(content)
    assert stanch.read_values(tmp_path / "shock.csv") == {"DEU:A": -0.3, "FRA:A": 0}
