"""However a stress test is interrupted, it resumes to the same bits."""

import subprocess
import sys

import pytest

import stanch
from comparisons import same_bits

SHOCKS = stanch.GaussianShocks()
OPTIONS = {"budgets": [1e5], "scenarios": 3000, "seed": 5}


def test_a_killed_run_resumes(world, tmp_path):
    expected = stanch.stress_test(world, SHOCKS, threads=1, **OPTIONS)
    world.save(tmp_path / "net")
    code = f"""if True:
        import os, stanch
        stanch.stress_test(stanch.load("net"), stanch.GaussianShocks(), checkpoint="kept", **{OPTIONS},
                           progress=lambda done, _: done > 1000 and os.kill(os.getpid(), 9))"""
    assert subprocess.run([sys.executable, "-c", code], cwd=tmp_path, check=False).returncode == -9
    half_written, *whole = sorted((tmp_path / "kept").glob("block-*"))
    half_written.write_bytes(half_written.read_bytes()[:500])
    stamps = [file.stat().st_mtime_ns for file in whole]
    assert len(stamps) == 3
    resumed = stanch.stress_test(world, SHOCKS, checkpoint=tmp_path / "kept", **OPTIONS | {"seed": None})
    assert same_bits(expected, resumed)
    assert stamps == [file.stat().st_mtime_ns for file in whole]


@pytest.mark.parametrize(
    ("change", "what"),
    [
        ({"seed": 2}, "seed"),
        ({"budgets": [2]}, "budgets"),
        ({"weights": "value"}, "weights"),
        ({"method": "discount"}, "method"),
        ({"scenarios": 11}, "scenarios"),
        ({"shocks": stanch.GaussianShocks(-0.2)}, "shocks"),
        ({"net": stanch.examples.europe_2011(0.9)}, "network"),
    ],
)
def test_a_checkpoint_of_other_inputs_is_refused(tmp_path, change, what):
    call = {"net": stanch.examples.europe_2011(), "shocks": SHOCKS, "budgets": [1], "scenarios": 10, "seed": 1}
    stanch.stress_test(**call, checkpoint=tmp_path)
    with pytest.raises(stanch.InputError, match=f"of another run.*{what}"):
        stanch.stress_test(**call | change, checkpoint=tmp_path)
