import numpy as np
import pandas as pd
import pytest

import stanch
from table_files import ADDED, FLOWS, OUTPUT, REGIONS, SECTORS


def test_aggregate_and_select():
    flows = np.abs(FLOWS)
    table = stanch.Table(flows, ADDED, flows.sum(axis=0) + ADDED, regions=REGIONS, sectors=SECTORS)
    regions = table.aggregate("region")
    assert (regions.labels.tolist(), regions.flows.tolist()) == (["NA", "CIV"], [[2517.5, 13.25], [1234579, 11]])
    merged = table.aggregate(regions={"*": "All"}, sectors={"C*": "Goods"})
    assert dict(zip(merged.labels, merged.value_added, strict=True)) == {"All:01": 5030, "All:Goods": 65.5, "All:T": 3}
    part, whole = (stanch.Network.from_table(t) for t in (table.select(regions="civ"), table))
    assert part.holdings == pytest.approx(whole.holdings[2:, 2:])


def test_pymrio():
    import pymrio

    system = pymrio.load_test()
    with pytest.warns(stanch.StanchWarning, match="do not add up.*reg3:manufactoring by 98"):  # its numbers are made up
        table = stanch.Table.from_pymrio(system)
    assert system.x is None
    system.calc_all()
    assert (table.labels[0], table.unit) == ("reg1:food", "Mill USD")
    assert np.array_equal(table.flows, system.Z)
    assert table.output == pytest.approx(system.x.to_numpy().ravel())
    assert np.array_equal(table.value_added, system.factor_inputs.F.loc["Value Added"])
    shuffled = stanch.Table(system.Z.iloc[:, ::-1], None, system.x.iloc[::-1])
    assert shuffled.value_added == pytest.approx(table.output - table.flows.sum(axis=0))


@pytest.mark.parametrize("with_total", [False, True])
def test_pymrio_value_added_in_several_rows(with_total):
    import pymrio

    nodes = pd.MultiIndex.from_arrays([REGIONS, SECTORS], names=["region", "sector"])
    parts = {"Wages": 0.5, "Profits": 0.3, "Taxes": 0.2} | ({"All of it": 1} if with_total else {})
    rows = pd.MultiIndex.from_tuples([*(("Value Added", part) for part in parts), ("Jobs", "Staff")])
    system = pymrio.IOSystem(Z=pd.DataFrame(FLOWS, nodes, nodes), x=pd.DataFrame({"indout": OUTPUT}, nodes))
    system.factors = pymrio.Extension("factors", F=pd.DataFrame(np.outer([*parts.values(), 7], ADDED), rows, nodes))
    for named in (None, "Value Added", ["Wages", "Profits", "Taxes"]):
        assert stanch.Table.from_pymrio(system, value_added=named).value_added == pytest.approx(ADDED)


@pytest.mark.parametrize(
    ("parts", "doubt"),
    [
        ((FLOWS, ADDED, OUTPUT / 1000), "larger unit"),
        ((FLOWS / OUTPUT, None, OUTPUT), "technical coefficients"),
    ],
)
def test_numbers_that_cannot_belong_together_are_doubted(parts, doubt):
    with pytest.warns(stanch.StanchWarning, match=doubt):
        table = stanch.Table(*parts, regions=REGIONS, sectors=SECTORS)
    assert str(table.aggregate(regions={"NA": "N"}).notes).count(doubt) == 1
