import json

import numpy as np
import pytest

import stanch

RUN = ("--drift=-20%", "--scenarios", 100, "--seed", 1, "--json")


def test_the_payments_of_a_report_read_back_whatever_the_labels(run, tmp_path):
    labels = ["=SUM(A1)", "-x", "007", "<b>a,b</b>", "A*", "Ab", "1.50", "Total"]
    stanch.Network(np.full((8, 8), 0.05) * (1 - np.eye(8)), 10, None, 1, buffers=2, labels=labels).save(
        tmp_path / "n.stanch"
    )
    options = ("--budget", "20%", "--effort", 0.02, "--out", tmp_path / "fund")
    fund = json.loads(run("allocate", tmp_path / "n.stanch", *options, *RUN).out)
    written = tmp_path / "fund/payments.csv"
    again = json.loads(run("stress", tmp_path / "n.stanch", "--payments", written, "--out", tmp_path / "s", *RUN).out)
    assert "'=SUM(A1)" in written.read_text(encoding="utf-8")
    assert "<b>" not in (tmp_path / "fund/report.html").read_text(encoding="utf-8")
    assert stanch.load(tmp_path / "s/result.stanch").payments.tolist() == [firm["payment"] for firm in fund["firms"]]
    assert (again["method"], again["defaults"][-1]["reduction"]) == ("fixed", [pytest.approx(fund["reduction"])])


def test_a_cascade_takes_payments_from_a_file(run, tmp_path):
    (tmp_path / "add-ons.csv").write_text("Firm;Weight;Capital add-on\nInsurer;1;500,5\nproperty;2;500\n")
    shock = ("cascade", "example:group", "--shock", "Offices=-60%", "--json")
    assert len(json.loads(run(*shock).out)["failed"]) == 2
    assert json.loads(run(*shock, "--payments", tmp_path / "add-ons.csv").out)["failed"] == []


def test_payments_do_not_go_with_a_budget(run, tmp_path):
    printed = run("stress", "example:group", "--budget", "1%", "--payments", tmp_path / "any.csv", status=2)
    assert "--budget or --payments, not both" in printed.err


def test_a_report_spares_the_users_own_file_of_payments(tmp_path):
    own = tmp_path / "payments.csv"
    own.write_text("firm,payment\nBank,5\n", encoding="utf-8-sig")
    fund = stanch.allocate(stanch.examples.business_group(), stanch.GaussianShocks(0, 0), 5, scenarios=2)
    with pytest.warns(stanch.StanchWarning, match="report-payments.csv"):
        stanch.write_report(fund, tmp_path)
    assert stanch.read_values(own) == {"Bank": 5}


@pytest.mark.parametrize("content", ["Bank,5%\nSteel,2%", "firm,add-on (%)\nBank,5"])
def test_percentages_are_not_taken_for_money(run, tmp_path, content):
    (tmp_path / "add-ons.csv").write_text(content)
    assert "percentages" in run("stress", "example:group", "--payments", tmp_path / "add-ons.csv", status=2).err
