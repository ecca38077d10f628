"""A table whose columns do not add up says so, however it was made."""

import pytest

import stanch
from small_economy import ADDED, DOMESTIC, IMPORTS, NAMES, OUTPUT, PRODUCT_TAXES


def table(value_added=ADDED, **inputs):
    return stanch.Table(DOMESTIC, value_added, OUTPUT, sectors=NAMES, **inputs)


def test_the_worst_columns_are_named_once():
    with pytest.warns(stanch.StanchWarning, match=r"do not add up.*2 nodes \(Factories by 6.4%, Farming by 6.9%\)"):
        faulty = table(ADDED - [100, 0, 520, 0], outside_inputs=IMPORTS, other_inputs=PRODUCT_TAXES)
    assert str(faulty.select(sectors="F*").notes).count("do not add up") == 1


def test_forgotten_imports():
    with pytest.warns(stanch.StanchWarning, match="4 nodes.*Imports belong in outside_inputs"):
        table()


def test_a_small_gap_is_taken_for_taxes_on_products_unless_they_are_given():
    assert not table(outside_inputs=IMPORTS).notes
    assert not table(outside_inputs=IMPORTS, other_inputs=PRODUCT_TAXES).notes
    with pytest.warns(stanch.StanchWarning, match="do not add up"):
        table(outside_inputs=IMPORTS, other_inputs=0)


def test_from_pymrio():
    import pymrio

    with pytest.warns(stanch.StanchWarning, match=r"do not add up.*reg\d:"):
        stanch.Table.from_pymrio(pymrio.load_test())
