import base64
import csv
import html
import json
import os
import re
import shlex
import shutil
import subprocess

import pytest

import stanch

LABELS = ["<script>alert(1)</script>", "[bold]x[/bold]", r"$\nosuch{x}$", "=1+1", "\x1b[2Jx", "A very long name " * 4]
MEASURE = """<body><script>
function measure(frame) {
  const page = frame.contentDocument, wide = (e) => e.scrollWidth > e.clientWidth + 1;
  document.body.append("RESULT" + JSON.stringify({
    overflows: [page.documentElement, ...page.querySelectorAll("div:not(.scroll), pre")].filter(wide).length,
    pictures: [...page.images].filter((image) => image.naturalWidth > 0).length,
    scripts: page.scripts.length,
    first: page.querySelector("td").innerText}) + "END");
}</script>""" + "".join(
    f'<iframe src="report.html" width="{width}" onload="measure(this)"></iframe>' for width in (375, 1280)
)
USE = """<body><script>
function use(frame) {
  const page = frame.contentDocument, input = page.querySelector(".firms input");
  const shown = () => [...page.querySelectorAll(".firms tbody tr")].filter((row) => row.offsetHeight > 0);
  const labels = () => shown().map((row) => row.cells[0].firstChild.textContent);
  const click = (column) => (page.querySelectorAll(".firms button")[column].click(), labels());
  const type = (text) => ((input.value = text), input.dispatchEvent(new Event("input")), labels());
  const found = {largest: click(1), smallest: click(1), markup: type("<SCRIPT"), pattern: type("[*]")};
  found.bracket = type("(");
  found.scripts = page.scripts.length;
  document.body.append("RESULT" + btoa(JSON.stringify(found)) + "END");
}</script><iframe src="report.html" width="1000" onload="use(this)"></iframe>"""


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
    assert page.count("<script") == 1
    assert "<b>" not in page
    assert html.escape(LABELS[0]) in page
    with (report.parent / "firms.csv").open(encoding="utf-8-sig") as file:
        assert [row["firm"] for row in csv.DictReader(file)][2:4] == [LABELS[2], "'=1+1"]
    hit = awkward.cascade(-0.5)
    assert "[bold]x[/bold]" in repr(hit)
    assert "\x1b" not in repr(hit)
    assert "<script" not in hit._repr_html_()


def results_in_a_browser(script, report, profile):
    browser = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if browser is None and not os.environ.get("CI"):
        pytest.skip("needs Chromium")
    (harness := report.parent / "measure.html").write_text(script)
    flags = "--headless --no-sandbox --disable-gpu --disable-background-networking"
    flags += " --allow-file-access-from-files --dump-dom"
    command = [browser, *flags.split(), f"--user-data-dir={profile}", harness.as_uri()]
    page = subprocess.run(command, capture_output=True, text=True, timeout=120, check=True).stdout
    return re.findall(r"RESULT([^\" ]\S.*?)END", page)


def test_the_table_of_firms_sorts_and_filters_in_a_browser(awkward, report, tmp_path):
    (found,) = (json.loads(base64.b64decode(part)) for part in results_in_a_browser(USE, report, tmp_path))
    ascending = awkward.labels[awkward.market_values.argsort()].tolist()
    expected = {"largest": ascending[::-1], "smallest": ascending, "markup": LABELS[:1], "pattern": LABELS[1:2]}
    assert found == expected | {"bracket": [LABELS[0]], "scripts": 1}


def test_the_report_in_a_browser(report, tmp_path):
    found = [json.loads(part) for part in results_in_a_browser(MEASURE, report, tmp_path)]
    assert found == [{"overflows": 0, "pictures": 10, "scripts": 1, "first": "worst 10%"}] * 2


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
        ("cascade example:group --title <Memo> --unit EUR", "<h1>&lt;Memo&gt;</h1>"),
        ("cascade example:group --shock=-20% --unit EUR --by all=*", "Money in EUR"),
        ("explain example:group Bank", "Bank survives"),
        ("systemic example:group --loss 100%", "would do most damage"),
        ("tail example:group --at-least 5 --samples 2000 --seed 1", "The chance that at least 5 firms fail"),
        ("tail example:group --at-least 99", "is 0: the worst"),
        ("stress example:group --scenarios 30 --focus Bank --eligible Holding --max-payment 1%", "only Holding may"),
        ("rescue example:group --shock=-20% --save 50% --group-budget Bank=0 --max-firms 3", "for Bank; at most 3"),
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
    monkeypatch.setattr("stanch._report.folder.page", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        stanch.write_report(stanch.examples.europe_2011().rescue(0, 1), folder)
    assert files() == before
