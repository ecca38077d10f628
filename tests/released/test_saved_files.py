"""What a release stored opens, whole, in every later one. The files in tests/saved are never changed or removed."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

import stanch

SAVED = Path(__file__).parents[1] / "saved"
# The calls that wrote the checkpoints. Each was stopped after two of its three blocks.
INTERRUPTED = {
    "gaussian": {"shocks": stanch.GaussianShocks(-0.15, 0.1, 0.5), "scenarios": 600, "budgets": [100, 20]},
    "bernoulli": {
        "shocks": stanch.BernoulliShocks(0.2, 0.5),
        "scenarios": 600,
        "seed": 7,
        "budgets": [50],
        "mode": "prevent",
        "weights": np.arange(8),
        "effort": 2,
    },
    "given": {"shocks": -(np.arange(6000).reshape(600, 10) % 29) / 64, "budgets": [50], "method": "discount"},
}


def test_files_of_version_1_open(tmp_path):
    net, result = (stanch.load(SAVED / f"{kind}-v1.stanch") for kind in ("network", "result"))
    assert (net.labels[1], net.asset_labels[0]) == ("Bank", "Mortgages")
    assert (net.holdings[0, 1], net.total_assets) == (0.3, 2240)
    assert (result.seed, result.scenarios, result.method, result.parameters["drift"]) == (7, 40, "auto", -0.15)
    assert (result.defaults_before.sum(), result.defaults_after.sum()) == (112, 167)
    assert stanch.compare({"one": result, "again": result}).difference(1).max() == 0
    assert result.by({"all": "*"}).defaults == pytest.approx(112 / 40)
    assert "business group" in stanch.write_report(result, tmp_path).read_text(encoding="utf-8")


def test_a_network_of_version_1_keeps_its_notes_and_states_its_assumptions(run):
    assumption = "No row of value added was found, so it is taken as output less inputs."
    printed = run("cascade", SAVED / "network-with-notes-v1.stanch", "--json")
    assert json.loads(printed.out)["notes"] == ["Made up.", assumption, "Dropped sector T: 1 node (T)."]
    assert printed.err == f"note: {assumption}\n"


@pytest.mark.parametrize("name", INTERRUPTED)
def test_a_checkpoint_of_version_1_resumes_with_its_blocks(name, tmp_path):
    net, call = stanch.load(SAVED / "network-v1.stanch"), INTERRUPTED[name]
    folder = shutil.copytree(SAVED / "checkpoints-v1" / name, tmp_path / name)
    finished = sorted(folder.glob("block-*"))
    stamps = [file.stat().st_mtime_ns for file in finished]

    resumed = stanch.stress_test(net, checkpoint=folder, **call)

    assert [file.stat().st_mtime_ns for file in finished] == stamps
    assert (len(finished), len(list(folder.glob("block-*")))) == (2, 3)
    stored = np.concatenate([np.load(file)["columns.spent"] for file in finished])
    assert np.array_equal(np.sort(resumed.spent[:512]), np.sort(stored.reshape(512, -1)))
    fresh = stanch.stress_test(net, **call | {"seed": resumed.seed})
    assert np.array_equal(resumed.defaults_before, fresh.defaults_before)
    assert np.array_equal(resumed.defaults_discount, fresh.defaults_discount)
    assert resumed.failure_rate == pytest.approx(fresh.failure_rate)


def test_files_of_version_2_open(tmp_path):
    net, result = (stanch.load(SAVED / f"{kind}-v2.stanch") for kind in ("network", "result"))
    assert (net.labels[1], net.total_assets) == ("Bank", 2240)
    assert (result.scenario_names.tolist(), result.scenario_shocks[0]) == (["Slump", "Crash"], "all assets -20%")
    assert (result.rules, result.focus.sum(), result.no_buffer.any()) == ("at most 2 firms may be paid", 2, False)
    assert result.weight_lost_before.tolist() == [7, 5]
    assert "Focus: Property, Pension fund" in stanch.write_report(result, tmp_path).read_text(encoding="utf-8")


def test_a_checkpoint_of_version_2_resumes_with_its_blocks(tmp_path):
    net = stanch.load(SAVED / "network-v2.stanch")
    folder = shutil.copytree(SAVED / "checkpoint-v2", tmp_path / "kept")
    (finished,) = folder.glob("block-*")
    stamp = finished.stat().st_mtime_ns
    shocks = stanch.FactorShocks(-0.15, {"*": [0.1]}, 0.05, degrees_of_freedom=5)
    call = {"budgets": 50, "scenarios": 300, "weights": np.arange(8), "focus": "P*", "max_firms": 2}
    resumed = stanch.stress_test(net, shocks, checkpoint=folder, **call)
    assert finished.stat().st_mtime_ns == stamp
    assert np.array_equal(
        resumed.weight_lost_before, stanch.stress_test(net, shocks, seed=7, **call).weight_lost_before
    )


def test_banks_of_version_2_open():
    banks, result = (stanch.load(SAVED / f"{kind}-v2.stanch") for kind in ("banks", "banks-result"))
    assert (banks.model, banks.asset_labels.tolist()) == (stanch.EisenbergNoe(0.5, 0.75), ["bonds", "homes"])
    assert (banks.exposures[0, 1], banks.equity.tolist()) == (4, [1, 1])
    assert result.defaults_before.tolist() == [2, 0]
    assert "Eisenberg-Noe, recovering 50% of assets" in repr(result)
