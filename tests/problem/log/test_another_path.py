"""A log stays valid for its problem when rounding sends the run along another path."""

import re
import shutil

import moocore
import numpy as np
import pytest

import h2ma
from tests.importing.support import final, scored
from tests.problem.log.support import (
    ALGORITHMS,
    Simulation,
    assert_same,
    logged_points,
    quiet,
    shifted,
    table,
)

pytestmark = quiet
REFERENCE = [4, 4]


def log_from_elsewhere(problem, budget, log, **settings):
    """H2MA's, made with a step that differs in its last digits, under the usual step's header."""
    step = 1.0000001e-8
    result = h2ma.minimize(problem, h2ma.H2MA(fd_step=step, **settings), budget, log=log)
    log.write_text(log.read_text().replace(f"fd_step={step}", "fd_step=1e-08"))
    return result


def nudge(log, evaluation, by=1e-13):
    """For any algorithm: move one logged point a little, towards the middle."""

    def moved(row):
        x = float(row[2])
        return f"{row[1]}{x + np.copysign(by, 0.5 - x).item()!r}"

    log.write_text(re.sub(rf"(?m)^({evaluation},)([^,]*)", moved, log.read_text()))


def path_warnings(result):
    return [text for text in result.warnings if "leaves the path" in text]


def assert_covers(result, rows):
    feasible = rows.dropna()[(rows.dropna().filter(regex="^g") <= 0).all(axis=1)]
    assert len(feasible)
    for f in feasible.filter(regex="^f").to_numpy():
        assert (result.f <= f).all(axis=1).any()


def test_the_run_warns_once_and_makes_as_much_of_the_rest_of_its_budget(log):
    problem = h2ma.zdt(1, 5)
    log_from_elsewhere(problem, 500, log)
    logged = moocore.hypervolume(table(log)[["f1", "f2"]], ref=problem.reference)
    with pytest.warns(h2ma.H2MAWarning, match="leaves the path.*rounds differently") as caught:
        result = h2ma.minimize(problem, budget=1000, log=log)
    assert [str(warning.message) for warning in caught] == list(result.warnings)
    assert len(caught) == 1 and caught[0].filename == __file__
    uninterrupted = h2ma.minimize(problem, budget=1000).hypervolume
    assert result.hypervolume - logged > 0.7 * (uninterrupted - logged) > 0


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize("upper", [2, 2.5])  # with 2.5, the centre of the box fails
@pytest.mark.slow
def test_no_row_is_lost_called_again_or_charged_twice(algorithm, upper, log):
    call = {"algorithm": algorithm, "reference": REFERENCE, "log": log, "check_log": False}
    calls = 0
    for budget in 60, 140, 200:
        is_resumed = log.exists()
        if is_resumed:
            nudge(log, len(table(log)) - 25)
            before, held = log.read_bytes(), logged_points(log)
        simulation = Simulation()
        result = h2ma.minimize(simulation.problem(upper), budget=budget, **call)
        calls += len(simulation.points)
        assert budget - 20 < result.evaluations == len(table(log)) <= budget
        assert calls <= budget
        assert result.failed_evaluations == table(log).f1.isna().sum()
        if is_resumed:
            assert len(path_warnings(result)) == 1
            assert log.read_bytes().startswith(before)
            assert len(held & set(simulation.points)) <= simulation.jacobians
            assert_covers(result, table(log))
    assert table(log).evaluations.tolist() == list(range(1, result.evaluations + 1))


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_the_new_path_is_followed_in_turn(algorithm, log, tmp_path):
    call = {"problem": Simulation().problem(), "algorithm": algorithm}
    h2ma.minimize(**call, budget=60, log=log)
    nudge(log, 30)
    twin = shutil.copytree(tmp_path, tmp_path / "twin") / log.name
    expected = h2ma.minimize(**call, budget=200, log=twin)
    h2ma.minimize(**call, budget=120, log=log)
    result = h2ma.minimize(**call, budget=200, log=log)
    assert_same(result, expected)
    assert not path_warnings(result)
    assert log.read_bytes() == twin.read_bytes()


@pytest.mark.parametrize("budget", [100, 300])
def test_a_spent_budget_gives_the_best_logged_points_and_calls_nothing(budget, log):
    log_from_elsewhere(Simulation().problem(), 300, log)
    before, simulation = log.read_bytes(), Simulation()
    result = h2ma.minimize(simulation.problem(), budget=budget, log=log)
    assert (result.evaluations, len(simulation.points)) == (300, 2)
    assert_covers(result, table(log))
    assert log.read_bytes() == before


def test_a_number_of_solutions_still_holds(log):
    first = log_from_elsewhere(shifted(1, reference=REFERENCE), 100, log, solutions=5)
    result = h2ma.minimize(shifted(1, reference=REFERENCE), h2ma.H2MA(solutions=5), 300, log=log)
    assert path_warnings(result)
    assert len(result.f) == 5
    assert result.hypervolume >= first.hypervolume


@pytest.mark.parametrize("batch", [None, lambda x: np.column_stack([x, 1 - (x**2).sum(1)])])
def test_constraints_and_batches_hold_on_the_new_path(batch, log):
    problem = h2ma.Problem(lambda x: [*x, 1 - x @ x], [0, 0], [1, 1], constraints=1, batch=batch)
    h2ma.minimize(problem, h2ma.AdaptiveH2MA(), 60, log=log)
    nudge(log, 1)
    result = h2ma.minimize(problem, h2ma.AdaptiveH2MA(), 150, log=log)
    assert_covers(result, table(log))
    assert len(table(log)) == result.evaluations == 60 + sum(result.spending.values()) == 150
    np.testing.assert_allclose(result.g[:, 0], 1 - (result.x**2).sum(1), atol=1e-12)
    assert (result.g <= 0).all()


def test_a_search_ends_even_when_the_log_holds_every_point(log):
    problem = h2ma.Problem(lambda x: [x[0], -x[0]], [0], [3], integer=True)
    h2ma.minimize(problem, budget=40, log=log)
    log.write_text(re.sub(r"(?m)^1,.*\n", "", log.read_text()).replace("\n2,", "\n#2,"))
    result = h2ma.minimize(problem, budget=60, log=log)
    assert path_warnings(result)
    assert (result.evaluations, len(result.x)) == (60, 4)


def test_the_callback_goes_on_from_the_logged_evaluations(log):
    log_from_elsewhere(shifted(1), 120, log)
    seen = []
    h2ma.minimize(shifted(1), budget=300, log=log, callback=seen.append, callback_every=50)
    assert [progress.evaluations for progress in seen] == [150, 200, 250]


def test_another_reference_point_is_refused_where_the_path_differs(log):
    log_from_elsewhere(shifted(1), 50, log)
    log.write_bytes(before := log.read_bytes() + b"51,0.3")
    with pytest.raises(h2ma.InputError, match=r"reference 'derived', not '4\.0 4\.0'"):
        h2ma.minimize(shifted(1), budget=80, reference=REFERENCE, log=log)
    assert log.read_bytes() == before


def test_a_log_with_two_paths_can_be_scored(log):
    problem = h2ma.zdt(1, 2)
    log_from_elsewhere(problem, 100, log)
    result = h2ma.minimize(problem, budget=200, log=log)
    (run,) = scored(log.read_bytes()).runs
    assert path_warnings(result)
    assert run.record.last_checkpoint == 200
    assert final(run) == pytest.approx(moocore.hypervolume(table(log)[["f1", "f2"]], ref=(2, 11)))


def test_the_warning_names_the_software_that_changed(log):
    log_from_elsewhere(shifted(1), 50, log)
    log.write_text(re.sub(r"SciPy [^,]*", "SciPy 0.1", log.read_text()))
    assert "with SciPy 0.1 (now SciPy" in h2ma.minimize(shifted(1), budget=60, log=log).warnings[0]
