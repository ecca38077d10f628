"""Past a limit, the cause is named at once."""

import sys

import numpy as np
import pytest

import stanch
from processes import output_of
from stanch._base.memory import cgroup_limits

GROUP = stanch.examples.business_group()
SHOCKS = stanch.GaussianShocks()


@pytest.mark.parametrize(
    ("cause", "call"),
    [
        ("steps.*`step`", lambda: GROUP.rescue(-0.2, 50, method="greedy-frac", step=1e-9, uncertainty=1)),
        ("steps.*`step`", lambda: GROUP.rescue(-0.2, np.inf, method="greedy-frac", step=1e-9)),
        ("effort", lambda: GROUP.rescue(-0.2, 50, effort=1e12)),
        ("effort", lambda: GROUP.least_budget(-0.2, effort=1e12)),
        ("effort", lambda: stanch.worst_shock(GROUP, 50, effort=1e12)),
        ("effort of all 50,000", lambda: stanch.stress_test(GROUP, SHOCKS, budgets=range(10), effort=1e6)),
        ("samples", lambda: stanch.expected_market_values(GROUP, SHOCKS, samples=10**11)),
        ("samples", lambda: stanch.tail_probability(GROUP, SHOCKS, at_least=3, samples=10**11)),
        ("samples", lambda: stanch.worst_shock(GROUP, 50, uncertainty=0.2, samples=10**11)),
        ("scenarios", lambda: stanch.stress_test(GROUP, SHOCKS, budgets=1, scenarios=10**11)),
    ],
)
def test_work_without_end_is_refused(cause, call):
    with pytest.raises(stanch.InputError, match=cause):
        call()


def test_one_long_label_does_not_widen_thousands():
    def network(labels):
        return stanch.Network(np.zeros((len(labels),) * 2), 1, 0, 0, labels=labels)

    assert len(network(["x" * 5000, "y"]).labels[0]) == 5000
    with pytest.raises(stanch.InputError, match="label of 1,000,000 characters"):
        network(["x" * 10**6, *range(500)])


@pytest.mark.parametrize(
    ("membership", "hierarchy", "file"),
    [("0::/jobs/7/step\n", "", "memory.max"), ("5:cpu:/x\n4:memory:/jobs/7/step\n", "memory", "memory.limit_in_bytes")],
)
def test_the_limits_of_all_enclosing_cgroups_count(tmp_path, membership, hierarchy, file):
    for group, limit in {"jobs/7/step": "max", "jobs/7": 2000, "jobs/8": 5, "": 9000}.items():
        (tmp_path / hierarchy / group).mkdir(parents=True, exist_ok=True)
        (tmp_path / hierarchy / group / file).write_text(f"{limit}\n")
    assert list(cgroup_limits(membership, tmp_path)) == [2000, 9000]


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces `ulimit -v`")
def test_nothing_aborts_under_a_limit_on_address_space(tmp_path):
    output_of(
        f"""
        import xlsxwriter
        from scipy import sparse

        group, shocks = stanch.examples.business_group(), stanch.GaussianShocks()
        world = stanch.Network.from_table(stanch.examples.synthetic_world(regions=8, sectors=30))
        for call in (
            lambda: group.rescue_problem(-0.2, uncertainty=0.2).expected_value(payments=5, samples=5 * 10**8),
            lambda: stanch.tail_probability(group, shocks, at_least=5, samples=10**8),
            lambda: stanch.stress_test(world, shocks, budgets=np.arange(10**6), scenarios=1),
            lambda: stanch.worst_shock(world, np.arange(10**6)),
            lambda: stanch.Network(sparse.csr_array((20_000, 20_000)), 1, 0, 0, engine="dense"),
            lambda: shocks.sample(world, 2 * 10**6),
        ):
            with pytest.raises(stanch.InputError, match="`ulimit -v` leaves"):
                call()

        with xlsxwriter.Workbook({str(tmp_path / "far.xlsx")!r}) as book:
            book.add_worksheet().write_column("XFD1", [1] * 20_000)
        with pytest.raises(stanch.InputError, match="blank, with cells as far out as"):
            stanch.read_table(book.filename)
        """,
        gigabytes=2,
    )
