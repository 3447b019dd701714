"""A resumed run calls the function at two logged points, so that stale values are not replayed."""

import numpy as np
import pytest

import h2ma
from tests.problem.log.support import Simulation, assert_same, logged_points, quiet, shifted

pytestmark = quiet
ANALYTIC = h2ma.H2MA("analytic")


def through(change):
    """The two spheres, with each row of values changed."""
    return h2ma.Problem(lambda x: change(shifted(1).evaluate(x)), [-2] * 3, [2] * 3)


@pytest.mark.parametrize(("algorithm", "jacobians"), [(h2ma.H2MA(), 0), (ANALYTIC, 1)])
@pytest.mark.parametrize("budget", range(40, 44))
def test_every_resume_calls_two_logged_points_and_one_jacobian(algorithm, jacobians, budget, log):
    h2ma.minimize(Simulation().problem(), algorithm, budget, log=log)
    checked, unchecked = Simulation(), Simulation()
    assert h2ma.minimize(checked.problem(), algorithm, budget, log=log).evaluations == budget
    h2ma.minimize(unchecked.problem(), algorithm, budget, log=log, check_log=False)
    assert len(checked.points) == len(set(checked.points) & logged_points(log)) == 2
    assert checked.jacobians == jacobians
    assert (unchecked.points, unchecked.jacobians) == ([], 0)


def test_a_change_outside_the_code_is_noticed(log, tmp_path):
    settings = tmp_path / "settings.txt"
    problem = through(lambda f: f * float(settings.read_text()))
    settings.write_text("1")
    logged = h2ma.minimize(problem, budget=150, log=log)
    settings.write_text("1.00001")
    with pytest.raises(h2ma.InputError, match=r"another problem.*check_log=False"):
        h2ma.minimize(problem, budget=150, log=log)
    assert_same(h2ma.minimize(problem, budget=150, log=log, check_log=False), logged)


def test_a_changed_jacobian_is_noticed(log):
    h2ma.minimize(shifted(1, jacobian=lambda x: [x, x - 1]), ANALYTIC, 50, log=log)
    before = {path: path.read_bytes() for path in log.parent.iterdir()}
    with pytest.raises(h2ma.InputError, match="The Jacobian of evaluation"):
        h2ma.minimize(shifted(1, jacobian=lambda x: [2 * x, 2 * x - 2]), ANALYTIC, 80, log=log)
    assert {path: path.read_bytes() for path in log.parent.iterdir()} == before


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (lambda f: f, lambda f: f * (1 + 1e-12) + 1e-15),  # the first value is exactly 0
        (lambda f: np.float32(f), lambda f: np.nextafter(np.float32(f), np.float32(99))),
    ],
)
def test_rounding_on_another_machine_passes(first, second, log):
    logged = h2ma.minimize(through(first), h2ma.H2MA(fd_step=1e-3), 150, log=log)
    assert_same(h2ma.minimize(through(second), h2ma.H2MA(fd_step=1e-3), 150, log=log), logged)


def test_a_noisy_function_and_jacobian_pass(log):
    rng = np.random.default_rng(0)
    problem = through(lambda f: f + rng.normal(0, 0.01, 2))
    problem.jacobian = lambda x: rng.normal([2 * x, 2 * x - 2], 0.01)
    for budget in range(10, 60, 5):
        assert h2ma.minimize(problem, ANALYTIC, budget, log=log).evaluations == budget


def test_a_noisy_error_rate_passes_though_it_repeats_its_values(log):
    rng = np.random.default_rng(0)
    problem = through(lambda f: [rng.binomial(10, 0.4) / 10, f[1]])
    for budget in range(30, 60):
        assert h2ma.minimize(problem, h2ma.AdaptiveH2MA(), budget, log=log).evaluations == budget


def test_noise_in_the_last_digits_excuses_no_real_change(log):
    rng = np.random.default_rng(0)
    h2ma.minimize(shifted(1), budget=150, log=log)
    with pytest.raises(h2ma.InputError, match="another problem"):
        h2ma.minimize(through(lambda f: f + 1 + rng.normal(0, 1e-14, 2)), budget=150, log=log)


@pytest.mark.parametrize("change", [lambda f: None, lambda f: [*f, 0]])
def test_a_function_that_now_fails_or_has_more_values_is_refused(change, log):
    h2ma.minimize(shifted(1), budget=150, log=log)
    with pytest.raises(h2ma.InputError, match="another problem"):
        h2ma.minimize(through(change), budget=150, log=log)


def test_an_error_in_the_check_is_named(log):
    h2ma.minimize(shifted(1), budget=150, log=log)
    with pytest.raises(h2ma.ObjectiveError, match="The check of the log raised ZeroDivisionError"):
        h2ma.minimize(through(lambda f: 1 / 0), budget=150, log=log)


def test_a_function_whose_crash_was_fixed_goes_on(log):
    crashing = h2ma.Problem(lambda x: [x[0], 1 / 0 if 0.2 < x[0] < 0.3 else 1 - x[0]], [0], [1])
    fixed = h2ma.Problem(lambda x: [x[0], 1 - x[0]], [0], [1])
    with pytest.raises(h2ma.ObjectiveError):
        h2ma.minimize(crashing, budget=100, log=log)
    assert_same(h2ma.minimize(fixed, budget=100, log=log), h2ma.minimize(fixed, budget=100))


def test_a_log_of_failures_alone_is_refused_once_the_function_works(log):
    for _ in range(2):
        assert not len(h2ma.minimize(through(lambda f: f * np.nan), budget=20, log=log).f)
    with pytest.raises(h2ma.InputError, match=r"another problem.*nan"):
        h2ma.minimize(through(lambda f: f), budget=20, log=log)
