import csv
import html
import json
import os
import re
import shlex
import shutil
import subprocess
import sys

import numpy as np
import pytest
from matplotlib.figure import Figure

import stanch
from stanch import plot

LABELS = ["<script>alert(1)</script>", "[bold]x[/bold]", r"$\nosuch{x}$", "=1+1", "\x1b[2Jx", "A very long name " * 4]
MEASURE = """<body><script>
function measure(frame) {
  const page = frame.contentDocument, wide = (e) => e.scrollWidth > e.clientWidth + 1;
  document.body.append("RESULT" + JSON.stringify({
    overflows: [page.documentElement, ...page.querySelectorAll("div, pre")].filter(wide).length,
    pictures: [...page.images].filter((image) => image.naturalWidth > 0).length,
    scripts: page.scripts.length,
    first: page.querySelector("td").innerText}) + "END");
}</script>""" + "".join(
    f'<iframe src="report.html" width="{width}" onload="measure(this)"></iframe>' for width in (375, 1280)
)


@pytest.fixture(scope="module")
def awkward():
    net = stanch.examples.europe_2011()
    parts = net.holdings, net.prices, net.thresholds, net.failure_costs
    return stanch.Network(*parts, labels=LABELS, name="<b>$x$</b>", unit="US$ m$")


@pytest.fixture(scope="module")
def report(awkward, tmp_path_factory):
    result = stanch.stress_test(awkward, stanch.GaussianShocks(-0.02, 0.05), budgets=[0.5, 9], scenarios=50, seed=1)
    return stanch.write_report(result, tmp_path_factory.mktemp("report"))


def test_labels_stay_text(awkward, report):
    page = report.read_text(encoding="utf-8")
    assert "<script" not in page
    assert "<b>" not in page
    assert html.escape(LABELS[0]) in page
    with (report.parent / "firms.csv").open(encoding="utf-8-sig") as file:
        assert [row["firm"] for row in csv.DictReader(file)][2:4] == [LABELS[2], "'=1+1"]
    hit = awkward.cascade(-0.5)
    assert "[bold]x[/bold]" in repr(hit)
    assert "\x1b" not in repr(hit)
    assert "<script" not in hit._repr_html_()


def test_the_report_in_a_browser(report, tmp_path):
    browser = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if browser is None and not os.environ.get("CI"):
        pytest.skip("needs Chromium")
    (harness := report.parent / "measure.html").write_text(MEASURE)
    flags = "--headless --no-sandbox --disable-gpu --disable-background-networking"
    flags += " --allow-file-access-from-files --dump-dom"
    command = [browser, *flags.split(), f"--user-data-dir={tmp_path}", harness.as_uri()]
    page = subprocess.run(command, capture_output=True, text=True, timeout=120, check=True).stdout
    found = [json.loads(part) for part in re.findall(r"RESULT(\{.*?\})END", page)]
    assert found == [{"overflows": 0, "pictures": 9, "scripts": 0, "first": "worst 10%"}] * 2


def test_a_report_is_repeated_and_redrawn(run, tmp_path):
    run("stress", "example:group", "--scenarios", 30, "--out", tmp_path / "a b")
    page = (tmp_path / "a b/report.html").read_text(encoding="utf-8")
    marks = [
        "Without help",
        "TVaR by count",
        "TVaR by value",
        "<img",
        "Most often paid",
        "stylised",
        "adjustments",
        "seed was",
    ]
    assert [page.index(mark) for mark in marks] == sorted(page.index(mark) for mark in marks)
    assert {file.name for file in (tmp_path / "a b").iterdir()} == {
        "report.html",
        "figures",
        "firms.csv",
        "scenarios.csv",
        "result.stanch",
    }
    run("report", tmp_path / "a b/result.stanch", "--out", tmp_path / "again")
    run(*shlex.split(html.unescape(re.search("<pre>stanch (.*)</pre>", page)[1])))
    assert [(tmp_path / name / "report.html").read_text(encoding="utf-8") for name in ("again", "a b")] == [page] * 2


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("stress example:group --drift 0 --volatility 0", "no bailout is needed"),
        ("stress example:europe --scenarios 1 --budget 0", "in the one scenario"),
        ("rescue example:group", "No firm fails"),
        ("rescue example:group --shock=-20% --budget 5% --uncertainty 20% --samples 200", "Largest payments"),
        ("worst example:group --budget 0", "No firm fails"),
        ("worst example:group --budget 1% --budget 5%", "Damage against size"),
    ],
)
def test_small_and_empty_reports(run, tmp_path, command, words):
    run(*command.split(), "--out", tmp_path)
    page = re.sub('src="[^"]*"', "", (tmp_path / "report.html").read_text(encoding="utf-8"))
    assert words in page
    assert not re.search(r"\b(nan|inf|n/a)\b", page)


def test_an_unwritable_folder_is_reported_first(run, tmp_path):
    (tmp_path / "file").touch()
    assert "cannot write to the folder" in run("stress", "missing.csv", "--out", tmp_path / "file/report", status=2).err


def test_a_failed_run_leaves_the_earlier_report(report, tmp_path, monkeypatch):
    def files():
        return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}

    folder = shutil.copytree(report.parent, tmp_path / "copy")
    before = files()
    monkeypatch.setattr("stanch._report.page", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        stanch.write_report(stanch.examples.europe_2011().rescue(0, 1), folder)
    assert files() == before


def test_figures_show_their_data(world):
    def drawn(draw, result, **options):
        ax = Figure().add_subplot()
        assert draw(result, ax, **options) is ax
        assert ax.get_xlabel()
        ax.figure.draw_without_rendering()
        return ax

    shocks = stanch.GaussianShocks()
    result, rival = (
        stanch.stress_test(world, shocks, budgets=[2e5, 1e5], scenarios=50, seed=1, method=m)
        for m in ("auto", "first-wave")
    )
    assert drawn(plot.tvar, result).lines[0].get_ydata()[1:] == pytest.approx(result.tvar(0.1)[::-1])
    assert drawn(plot.saved, result).lines[1].get_ydata()[-1] == result.reduction(1, "value")[0]
    assert drawn(plot.methods, [result, rival]).containers[1][0].get_height() == rival.reduction(0.1)[0]
    for draw in (plot.defaults, plot.averted, plot.averted_and_value):
        assert drawn(draw, result).patches[-1].get_data().values.sum() == pytest.approx(1)
    bars = drawn(plot.spending, result, by="sector", budget=1).patches
    assert sum(bar.get_width() for bar in bars) == pytest.approx(result.spent[:, 1].mean())
    assert len(drawn(plot.network, world, links=5).texts) == 5 + 12
    hit = world.cascade(-0.4)
    assert sum(bar.get_height() for bar in drawn(plot.waves, hit).patches) == hit.failed.sum()
    curve = stanch.worst_shock(world, [1e5, 1e6], effort=1)
    assert drawn(plot.damage, curve).lines[0].get_ydata() == pytest.approx(curve.value / len(world))
    estimate = stanch.tail_probability(world, shocks, at_least=300, samples=2000, seed=1)
    assert (np.diff(drawn(plot.tail, estimate).lines[0].get_ydata()) <= 0).all()


def test_import_stays_light():
    code = "import sys, stanch; print([m for m in ('matplotlib', 'pandas', 'scipy', 'highspy') if m in sys.modules])"
    assert (
        subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.strip() == "[]"
    )
