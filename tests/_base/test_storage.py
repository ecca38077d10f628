import json
import zipfile
from pathlib import Path

import numpy as np
import pytest
from scipy import sparse

import stanch

VERSION_1 = Path(__file__).parents[1] / "saved"


def test_a_network_comes_back_whole(world, tmp_path):
    thin = stanch.Network(
        sparse.csr_array([[0, 0.5], [0, 0]]), [1], 0, 1, asset_shares=sparse.csr_array([[1], [0]]), engine="sparse"
    )
    for net in (world, thin):
        net.save(tmp_path / "net.stanch")
        copy = stanch.load(tmp_path / "net.stanch")
        assert copy.to_frame().equals(net.to_frame())
        assert (copy.name, copy.unit, copy.notes, copy.engine) == (net.name, net.unit, net.notes, net.engine)


def test_a_result_comes_back_whole(world, tmp_path):
    shocks = stanch.GaussianShocks(drift={"*": -0.3, "R01:*": -0.5})
    result = stanch.stress_test(world, shocks, budgets=[1e5, np.inf], scenarios=9, weights=np.arange(len(world)))
    result.save(tmp_path / "result")
    copy = stanch.load(tmp_path / "result")
    assert copy.to_frame().equals(result.to_frame())
    assert copy.firms_frame().equals(result.firms_frame())
    assert repr(copy) == repr(result)
    given = dict(copy.parameters)
    again = stanch.stress_test(
        world,
        weights=given.pop("weights"),
        shocks=stanch.GaussianShocks(**given),
        budgets=copy.budgets,
        scenarios=9,
        seed=copy.seed,
    )
    assert again.to_frame().equals(result.to_frame())


def rewritten(target, change):
    with zipfile.ZipFile(VERSION_1 / "network-v1.stanch") as old, zipfile.ZipFile(target, "w") as new:
        for name in old.namelist():
            with new.open(name, "w") as member:
                change(name, old.read(name), member)
    return target


def test_newer_damaged_and_pickled_files_are_refused(tmp_path):
    def newer(name, data, member):
        member.write(json.dumps({"format": 99}).encode() if name == "stanch.json" else data)

    def pickled(name, data, member):
        np.save(member, np.array([{}])) if name == "prices.npy" else member.write(data)

    (tmp_path / "cut").write_bytes((VERSION_1 / "network-v1.stanch").read_bytes()[:900])
    cases = {
        "version 99.*upgrade": rewritten(tmp_path / "newer", newer),
        "pickle": rewritten(tmp_path / "p", pickled),
        "cut short": tmp_path / "cut",
    }
    for message, path in cases.items():
        with pytest.raises(stanch.InputError, match=message):
            stanch.load(path)


def test_a_failed_save_leaves_the_old_file(world, tmp_path, monkeypatch):
    def full(*_, **__):
        raise OSError(28, "No space left on device")

    (tmp_path / "net").write_text("old")
    monkeypatch.setattr(np, "save", full)
    with pytest.raises(stanch.InputError, match="No space left"):
        world.save(tmp_path / "net")
    assert {file.name: file.read_text() for file in tmp_path.iterdir()} == {"net": "old"}


def test_notes_keep_their_kind_whatever_their_words(run, tmp_path):
    own_note = "Totals do not add up, says the source."
    table = stanch.Table([[1, 2], [3, 4]], None, 20, sectors=["a", "b"], notes=[own_note])
    stanch.Network.from_table(table.select(sectors="*")).save(tmp_path / "net.stanch")
    printed = run("cascade", tmp_path / "net.stanch", "--json")
    assert own_note in json.loads(printed.out)["notes"]
    assert printed.err == "note: No row of value added was found, so it is taken as output less inputs.\n"
