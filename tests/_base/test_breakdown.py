"""Results by group, what they say was run, and finding labels."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest

import stanch


@pytest.fixture(scope="module")
def described():
    """The mines have no value added."""
    flows = np.full((6, 6), 5.0)
    added = [50, 40, -1, 60, 30, 20]
    sectors = ["C29", "A01", "B"] * 2
    names = ["Cars and trailers", "Farming", "Mining"] * 2
    regions = ["Germany"] * 3 + ["France"] * 3
    table = stanch.Table(flows, added, flows.sum(axis=0) + added, regions=regions, sectors=sectors, sector_names=names)
    return stanch.Network.from_table(table)


@pytest.mark.parametrize("level", ["region", "sector"])
def test_a_plan_by_level_is_its_frame_grouped(world, level):
    plan = world.rescue(-0.45, 0.01 * world.total_assets, effort=1)
    frame = plan.to_frame().assign(lost=plan.still_failing * world.market_values)
    expected = frame.groupby([label.split(":")[level == "sector"] for label in frame.index])[
        ["failed", "lost", "payment"]
    ].sum()
    found = pickle.loads(pickle.dumps(plan.by(level))).to_frame()
    assert found.index.tolist() == expected.index.tolist()
    np.testing.assert_allclose(found[["defaults", "value_lost_after", "spent"]], expected)


@pytest.mark.parametrize("focus", [None, "R01:*"])
def test_the_groups_of_a_stress_test_add_up_to_it(world, focus):
    budgets = np.array([0.01, 0.001]) * world.total_assets
    result = stanch.stress_test(world, stanch.GaussianShocks(), budgets=budgets, scenarios=40, seed=1, focus=focus)
    groups = result.by("sector")
    assert groups.defaults.sum() == pytest.approx(result.defaults_before.mean())
    np.testing.assert_allclose(groups.value_lost_after.sum(axis=1), result.value_lost_after.mean(axis=0))
    np.testing.assert_allclose(groups.spent.sum(axis=1), result.spent.mean(axis=0))
    np.testing.assert_allclose(
        groups.to_frame().groupby("budget", sort=False)["spent"].sum(), result.spent.mean(axis=0)
    )


def test_own_groups_may_overlap_and_come_in_any_form(described):
    hit = described.cascade({"Germany:*": -0.9})
    assert hit.by({"west": ["Germany:*", "*:B"], "mines": "*:B", "mask": hit.failed}).firms.tolist() == [4, 2, 3]
    in_order = hit.by(list("xxxyyy"))
    assert in_order.market_loss.sum() == pytest.approx(
        0.9 * described.prices[:3].sum() + described.failure_costs @ hit.failed
    )
    backwards = pd.Series(hit.failed, described.labels).iloc[::-1]
    assert hit.by({"failed": backwards}).defaults == hit.failed.sum()
    shuffled = hit.by(pd.Series(list("xxxyyy"), described.labels).iloc[[1, 5, 0, 4, 2, 3]])
    assert in_order.to_frame().equals(shuffled.to_frame())
    with pytest.raises(stanch.InputError, match="no regions"):
        stanch.examples.business_group().cascade().by("region")


def test_the_command_adds_up_by_group(run):
    command = "rescue example:group --shock=-25% --budget 150 --by money=Bank --by money=Insurer --by rest=P*"
    groups = json.loads(run(*command.split(), "--json").out)["by_group"]
    assert [(row["group"], row["firms"]) for row in groups] == [("money", 2), ("rest", 2)]
    assert "By group" in run(*command.split()).out


@pytest.mark.parametrize(
    ("returns", "words"),
    [
        (0, "none"),
        (-0.305, "all prices fall by 30.5%"),
        ({"France:*": -0.4}, "prices fall by 40% for region France"),
        ({"*": -0.1, "*:B": 0.2}, "prices rise by 20% for sector B; fall by 10% for all other assets"),
        (np.linspace(-0.5, 0, 6), "5 of 6 prices change, by -50% to 0%"),
    ],
)
def test_a_shock_in_words(described, returns, words):
    assert described.cascade(returns).shock == described.rescue(returns, 1).shock == words


def test_firms_without_a_buffer_are_marked_counted_apart_and_listed_last(described):
    hit = described.cascade({"France:B": -0.9})
    assert hit.labels[hit.no_buffer].tolist() == ["Germany:B"]
    assert "1 had no buffer" in repr(hit)
    assert repr(hit).index("France:B Mining") < repr(hit).index("Germany:B Mining *")
    assert "1 of them have no buffer" in repr(stanch.stress_test(described, [np.full(6, -0.01)], budgets=1))


@pytest.mark.parametrize(
    ("label", "hint"),
    [
        ("cars", "'*:C29' (Cars and trailers)"),
        ("car", "'*:C29'"),
        ("germany", "'Germany:*'"),
        ("germny", "'Germany:*'"),
        ("germany:cars", "'Germany:C29' (Cars and trailers)"),
        ("France:C92", "'France:C29'"),
        ("*:farm", "'*:A01' (Farming)"),
    ],
)
def test_an_unknown_label_suggests_close_ones(described, label, hint):
    with pytest.raises(stanch.InputError) as caught:
        described.cascade({label: -0.1})
    assert f"did you mean {hint}" in str(caught.value)


def test_labels_are_listed_and_filtered(described, run, tmp_path):
    assert described.find("trail").labels.tolist() == ["Germany:C29", "France:C29"]
    described.save(tmp_path / "net.stanch")
    listing = run("info", tmp_path / "net.stanch", "--list", "france:*").out
    assert "3 of 6 firms" in listing
    assert "Farming" in listing
    assert "Germany" not in listing
    assert "Offices" in run("info", "example:group", "--list").out
