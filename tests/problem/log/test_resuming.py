"""`minimize(..., log=)`: a run that is stopped and called again is the run that never stopped."""

import re

import numpy as np
import pandas as pd
import pytest
from pymoo.problems import get_problem

import h2ma
from tests.problem.log.support import ALGORITHMS, Simulation, assert_same, quiet, shifted, table

pytestmark = quiet


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize("upper", [2, 2.5])  # with 2.5, the centre of the box fails
@pytest.mark.slow
def test_a_larger_budget_goes_on_without_repeating_a_call(algorithm, upper, log):
    whole, parts = Simulation(), Simulation()
    expected = h2ma.minimize(whole.problem(upper), algorithm, 400, 3)
    for budget in 37, 150, 400, 90, 400:
        result = h2ma.minimize(parts.problem(upper), algorithm, budget, 3, log=log, check_log=False)
    assert_same(result, expected)
    assert result.warnings == expected.warnings
    assert list(map(tuple, table(log)[["x1", "x2", "x3"]].to_numpy())) == whole.points
    assert set(parts.points) == set(whole.points)
    # Only a Jacobian that the log lacks can need a point again.
    assert len(parts.points) <= min(len(set(whole.points)) + parts.jacobians, len(whole.points))
    assert parts.jacobians <= whole.jacobians


def test_a_point_is_called_once_however_often_a_search_asks_for_it(log):
    simulation = Simulation()
    result = h2ma.minimize(simulation.problem(), h2ma.H2MA("analytic"), 100, log=log)
    assert len(simulation.points) == len(set(simulation.points)) < result.evaluations == 100


def test_a_batch_is_sent_only_the_points_that_the_log_lacks(log):
    simulation, algorithm = Simulation(), h2ma.SPEA2(population=20)
    problem = simulation.problem(batch=lambda rows: list(map(simulation, rows)), integer=True)
    result = h2ma.minimize(problem, algorithm, 400, log=log)
    assert len(simulation.points) <= len(set(simulation.points)) + 3 + 3  # the batch's checks
    assert_same(result, h2ma.minimize(problem, algorithm, 400))


def test_a_batch_may_lie_partly_in_the_log(log):
    problem, algorithm = h2ma.zdt(1, 10), h2ma.H2MA()
    h2ma.minimize(problem, algorithm, 17, log=log)
    assert_same(h2ma.minimize(problem, algorithm, 300, log=log), h2ma.minimize(problem, budget=300))


def test_the_log_is_a_plain_table_of_every_evaluation(log):
    result = h2ma.minimize(Simulation().problem(), h2ma.SPEA2(), 200, log=str(log))
    table = pd.read_csv(log, comment="#")
    assert list(table) == ["evaluations", "x1", "x2", "x3", "f1", "f2"]
    assert table.evaluations.tolist() == list(range(1, 201))
    assert table.f2.isna().sum() == result.failed_evaluations > 0
    rows = table.dropna().to_numpy()
    np.testing.assert_allclose([Simulation()(x) for x in rows[:, 1:4]], rows[:, 4:], rtol=1e-13)


def test_a_compiled_problem_is_logged_too(log):
    result = h2ma.minimize(h2ma.zdt(1, 3), h2ma.SMSEMOA(), 300, log=log)
    assert len(pd.read_csv(log, comment="#")) == 300
    assert_same(result, h2ma.minimize(h2ma.zdt(1, 3), h2ma.SMSEMOA(), 300))


@pytest.mark.parametrize(
    ("first", "second", "message"),
    [
        ({}, {"seed": 1}, "seed '0', not '1'"),
        ({}, {"problem": Simulation().problem(3)}, "upper"),
        ({}, {"reference": [1, 1, 1]}, "other columns"),
        ({}, {"algorithm": h2ma.SPEA2()}, "written with algorithm H2MA"),
        ({}, {"algorithm": h2ma.H2MA(fd_step=1.0000001e-8)}, "'fd_step=1e-08', not"),
        ({}, {"algorithm": h2ma.H2MA(stochastic_population=5)}, "stochastic_population=20"),
        ({}, {"algorithm": h2ma.H2MA(start=[0, 0, 0])}, "start='centre'"),
        ({}, {"problem": Simulation(0.5).problem()}, "another problem"),
        ({"problem": shifted(1)}, {"problem": shifted(2)}, "another problem"),
        (
            {"problem": shifted(pd.Series([1] * 3))},
            {"problem": shifted(pd.Series([2] * 3))},
            "another problem",
        ),
        ({"problem": h2ma.zdt(1, 3)}, {"problem": h2ma.zdt(2, 3)}, "another problem"),
        ({"problem": get_problem("zdt1")}, {"problem": get_problem("zdt2")}, "another problem"),
    ],
)
def test_the_log_of_another_run_is_refused_and_left_intact(first, second, message, log):
    call = {"problem": Simulation().problem(), "budget": 50, "log": log}
    h2ma.minimize(**call | first)
    before = log.read_bytes() + b"51,0.3"
    log.write_bytes(before)
    with pytest.raises(h2ma.InputError, match=message):
        h2ma.minimize(**call | second | {"budget": 80})
    assert log.read_bytes() == before


def test_a_setting_or_reference_that_cannot_change_the_path_may_differ(log):
    h2ma.minimize(shifted(1), h2ma.H2MA(solutions=3), log=log)
    more = h2ma.H2MA(solutions=6)
    assert_same(h2ma.minimize(shifted(1), more, log=log), h2ma.minimize(shifted(1), more))
    log.unlink()
    call = {"problem": shifted(1), "algorithm": h2ma.SPEA2(), "budget": 200}
    h2ma.minimize(**call, log=log)
    call["reference"] = [5, 5]
    assert_same(h2ma.minimize(**call, log=log), h2ma.minimize(**call))


def test_a_setting_that_is_newer_than_the_log_had_its_default(log):
    h2ma.minimize(shifted(1), budget=20, log=log)
    log.write_text(re.sub(r", gtol=[^,]*", "", log.read_text()))
    assert h2ma.minimize(shifted(1), budget=30, log=log).evaluations == 30
    with pytest.raises(h2ma.InputError, match="gtol"):
        h2ma.minimize(shifted(1), h2ma.H2MA(gtol=0.1), budget=30, log=log)


@pytest.mark.parametrize("content", [b"f1,f2\n1,2\n", b"one line", b"\x89PNG\xff\n"])
def test_another_file_is_never_overwritten(content, log):
    log.write_bytes(content)
    with pytest.raises(h2ma.InputError, match="not an evaluation log"):
        h2ma.minimize(shifted(1), log=log)
    assert log.read_bytes() == content


def test_the_jacobians_of_a_deleted_log_are_not_used(log):
    analytic = h2ma.H2MA("analytic")
    h2ma.minimize(Simulation(0.5).problem(), analytic, 100, log=log)
    log.unlink()
    h2ma.minimize(Simulation().problem(), analytic, 30, log=log)
    resumed = h2ma.minimize(Simulation().problem(), analytic, 100, log=log)
    assert_same(resumed, h2ma.minimize(Simulation().problem(), analytic, 100))


def test_a_path_that_cannot_be_written_costs_no_evaluation(tmp_path):
    simulation = Simulation()
    for path in tmp_path, tmp_path / "missing" / "run.csv", True:
        with pytest.raises(h2ma.InputError, match=r"Cannot write|must be the path"):
            h2ma.minimize(simulation.problem(), log=path)
    assert not simulation.points
