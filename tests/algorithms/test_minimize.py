"""`minimize` on a user's own functions."""

import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pymoo.problems import get_problem

import h2ma
from tests.support import BASELINES, EVERY_ALGORITHM, needs_pygmo

pytestmark = pytest.mark.filterwarnings("ignore::h2ma.H2MAWarning")  # see test_warnings

WHOLE = 4 - 1 / 6  # the hypervolume of `bowls` from (2, 2)


def bowls(x):
    """Its front is sqrt(f1) + sqrt(f2) = 1, on the segment from (0, 0.3) to (1, 0.3)."""
    return np.array([x[0] ** 2, (x[0] - 1) ** 2]) + (x[1] - 0.3) ** 2


def own(function=bowls, reference=(2, 2), **options):
    return h2ma.Problem(function, [-1, -1], [1.5, 1.2], reference, **options)


class Spy:
    def __init__(self, function):
        self.function, self.calls = function, []

    def __call__(self, x):
        self.calls.append(x.copy())
        return self.function(x)


@pytest.mark.parametrize("algorithm", EVERY_ALGORITHM)
@settings(max_examples=25)
@given(
    budget=st.integers(1, 260),
    box=st.lists(
        st.tuples(st.sampled_from([0, -3.3, 1e9]), st.sampled_from([0, 1e-9, 1, 1e7])),
        min_size=1,
        max_size=4,
    ),
)
def test_bounds_and_budget_are_never_passed(algorithm, budget, box):
    lower, width = np.array(box, float).T
    spy = Spy(lambda x: [np.sum(x - lower), np.sum((x - lower - width) ** 2)])
    result = h2ma.minimize(h2ma.Problem(spy, lower, lower + width), algorithm, budget)
    assert result.evaluations == len(spy.calls) <= budget
    assert (lower <= spy.calls).all()
    assert (spy.calls <= lower + width).all()
    assert [spy.function(x) for x in result.x] == result.f.tolist()


def test_an_analytic_call_costs_one():
    zdt = h2ma.zdt(2, 5)
    values, slopes = Spy(zdt.evaluate), Spy(zdt.jacobian)
    problem = h2ma.Problem(values, zdt.lower, zdt.upper, zdt.reference, slopes)
    assert (
        h2ma.minimize(problem, h2ma.H2MA("analytic"), 200).evaluations == len(values.calls) == 200
    )
    assert 100 < len(slopes.calls) <= 200  # none is asked for where exploration has just ended


@pytest.mark.parametrize("algorithm", EVERY_ALGORITHM)
def test_a_plain_function_runs_exactly_as_the_built_in_problem(algorithm):
    zdt = h2ma.zdt(6, 4)
    plain = h2ma.Problem(zdt.evaluate, zdt.lower, zdt.upper, zdt.reference)
    ours, theirs = (h2ma.minimize(problem, algorithm, 900, seed=5) for problem in (zdt, plain))
    np.testing.assert_array_equal(ours.x, theirs.x)


@pytest.mark.parametrize("algorithm", EVERY_ALGORITHM)
@pytest.mark.parametrize("scale", [(1e-6, 1e6), (1e6, 1e-6), (1e-6, 1e-6), (1e6, 1e6)])
def test_objectives_of_any_scale(algorithm, scale):
    problem = own(lambda x: bowls(x) * scale, np.multiply(2, scale))
    gap = WHOLE - h2ma.minimize(problem, algorithm, 3000).hypervolume / np.prod(scale)
    assert 0 < gap < (0.005 if isinstance(algorithm, h2ma.H2MA) else 0.08)


def test_variables_of_any_scale():
    unit = np.array([1e-7, 1e5])
    problem = h2ma.Problem(lambda x: bowls(x / unit), -unit, 1.5 * unit, [2, 2])
    assert WHOLE - h2ma.minimize(problem, budget=3000).hypervolume < 0.005


@pytest.mark.parametrize("algorithm", EVERY_ALGORITHM)
def test_fixed_variables(algorithm):
    result = h2ma.minimize(h2ma.Problem(bowls, [-1, 0.3], [2, 0.3], [2, 2]), algorithm, 1000)
    assert set(result.x[:, 1]) == {0.3}
    assert WHOLE - result.hypervolume < 0.05


@pytest.mark.parametrize("algorithm", EVERY_ALGORITHM)
def test_objectives_that_do_not_conflict(algorithm):
    problem = own(lambda x: [bowls(x)[0], 3 * bowls(x)[0] + 1], None)
    result = h2ma.minimize(problem, algorithm, 3000)
    np.testing.assert_allclose(result.f, [[0, 1]], atol=0.02)
    assert result.hypervolume > 0


def test_the_derived_reference_follows_the_documented_rule():
    # The start is (0.5, 3.84), and the anchors before refinement are (0, 5.5) and (1, 0).
    result = h2ma.minimize(h2ma.zdt(1).with_reference(None), budget=2000)
    assert result.reference.tolist() == [2, 11]
    baseline = h2ma.minimize(own(reference=None), h2ma.SPEA2(), 1000)
    np.testing.assert_allclose(
        baseline.reference, baseline.f.max(axis=0) + np.ptp(baseline.f, axis=0)
    )


@pytest.mark.parametrize("reference", [(0.3, 0.3), (0.05, 0.9), (2, 0.01)])
def test_a_start_and_anchors_outside_the_reference_box(reference):
    result = h2ma.minimize(own(reference=reference), h2ma.H2MA(start=[-1, -1]), 3000)
    t = np.linspace(0, 1, 200_001)
    heights = np.maximum(reference[1] - np.maximum(1 - np.sqrt(t * reference[0]), 0) ** 2, 0)
    assert result.hypervolume > 0.97 * heights.mean() * reference[0]


@pytest.mark.parametrize("algorithm", EVERY_ALGORITHM)
@pytest.mark.parametrize("bad", [np.nan, np.inf, -np.inf])
def test_failed_points_do_not_end_the_run(algorithm, bad):
    def holed(x):  # the centre of the box is in the hole
        return [bad, 0] if x[1] < 0.15 or x[0] < -0.5 else bowls(x)

    result = h2ma.minimize(own(holed), algorithm, 3000)
    assert result.failed_evaluations > 0
    assert result.evaluations == 3000
    assert 0 < WHOLE - result.hypervolume < 0.08


@pytest.mark.parametrize("algorithm", [*EVERY_ALGORITHM, h2ma.AdaptiveH2MA()])
@pytest.mark.parametrize("bare", [None, np.nan, np.inf])
@pytest.mark.parametrize("batched", [False, True])
@pytest.mark.slow
def test_a_bare_nan_or_none_is_a_failed_evaluation(algorithm, bare, batched):
    def run(failure):
        def holed(x):
            return failure if 0.4 < x[0] < 0.6 else bowls(x)

        batch = (lambda rows: list(map(holed, rows))) if batched else None
        return h2ma.minimize(own(holed, batch=batch), algorithm, 300)

    result, expected = run(bare), run([np.nan, np.nan])
    assert result.failed_evaluations == expected.failed_evaluations > 0
    np.testing.assert_array_equal(result.x, expected.x)


@pytest.mark.parametrize("algorithm", [*EVERY_ALGORITHM, h2ma.AdaptiveH2MA()])
@pytest.mark.parametrize("failures", [3, 300])
def test_bare_failures_before_the_number_of_objectives_is_known(algorithm, failures):
    spy = Spy(lambda x: None if len(spy.calls) <= failures else [*bowls(x), x[0]])
    result = h2ma.minimize(own(spy, None), algorithm, 300)
    assert (result.evaluations, result.failed_evaluations) == (len(spy.calls), failures)
    assert result.f.shape[1] == 3 if failures == 3 else not len(result.f)


@pytest.mark.parametrize("algorithm", EVERY_ALGORITHM)
@pytest.mark.parametrize("late", [lambda: [1, 2, 3], lambda: "text", lambda: 1.0, sys.exit])
def test_every_error_in_mid_run_carries_the_result(algorithm, late):
    spy = Spy(lambda x: late() if len(spy.calls) > 200 else bowls(x))
    with pytest.raises((h2ma.InputError, SystemExit)) as caught:
        h2ma.minimize(own(spy), algorithm, 3000)
    np.testing.assert_array_equal(caught.value.result.x, h2ma.minimize(own(), algorithm, 200).x)


def test_an_error_in_the_callback_carries_the_result():
    with pytest.raises(ZeroDivisionError) as caught:
        h2ma.minimize(own(), callback=lambda _: 1 / 0)
    assert caught.value.result.evaluations == 100


@pytest.mark.parametrize("algorithm", EVERY_ALGORITHM)
def test_a_function_that_always_fails_gives_no_solution(algorithm):
    result = h2ma.minimize(own(lambda x: [np.nan, 1], None), algorithm, 100)
    assert (len(result.f), result.failed_evaluations, result.reference) == (0, 100, None)


def test_values_whose_sum_overflows_count_as_failed():
    result = h2ma.minimize(own(lambda x: [sys.float_info.max] * 2), budget=20)
    assert (len(result.f), result.failed_evaluations) == (0, 20)


def test_a_jacobian_with_infinities_is_usable():
    def jacobian(x):
        return [[1], [-0.5 / np.sqrt(x[0]) if x[0] else -np.inf]]

    problem = h2ma.Problem(lambda x: [x[0], 1 - np.sqrt(x[0])], [0], [1], [2, 2], jacobian)
    assert h2ma.minimize(problem, h2ma.H2MA("analytic"), 500).hypervolume > 4 - 1 / 3 - 0.01


@pytest.mark.parametrize("algorithm", EVERY_ALGORITHM)
def test_a_function_may_edit_its_argument_and_reuse_its_result(algorithm):
    shared = np.empty(2)

    def careless(x):
        shared[:] = bowls(x)
        x[:] = 99
        return shared

    expected = h2ma.minimize(own(), algorithm, 300).x
    np.testing.assert_array_equal(h2ma.minimize(own(careless), algorithm, 300).x, expected)


@pytest.mark.parametrize("algorithm", EVERY_ALGORITHM)
@pytest.mark.parametrize(
    ("fault", "raised"),
    [(ZeroDivisionError, h2ma.ObjectiveError), (KeyboardInterrupt, h2ma.Interrupted)],
)
def test_solutions_survive_an_exception(algorithm, fault, raised):
    def fragile(x):
        if len(spy.calls) > 500:
            raise fault
        return bowls(x)

    spy = Spy(fragile)
    with pytest.raises(raised) as caught:
        h2ma.minimize(own(spy), algorithm, 3000)
    np.testing.assert_array_equal(caught.value.result.x, h2ma.minimize(own(), algorithm, 500).x)
    assert fault is KeyboardInterrupt or isinstance(caught.value.__cause__, fault)


@pytest.mark.parametrize("algorithm", EVERY_ALGORITHM)
def test_a_callback_sees_progress_and_can_stop(algorithm):
    seen = []

    def callback(progress):
        seen.append(progress.evaluations)
        return len(seen) == 3

    result = h2ma.minimize(own(), algorithm, 3000, callback=callback)
    assert seen == [100, 200, 300]
    np.testing.assert_array_equal(result.x, h2ma.minimize(own(), algorithm, 300).x)


@pytest.mark.parametrize("algorithm", BASELINES)
def test_seeds_decide_the_run(algorithm):
    first, again, other = (h2ma.minimize(own(), algorithm, 200, s).hypervolume for s in (1, 1, 2))
    assert first == again != other


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: h2ma.minimize(own(lambda x: 1.0)), "at least 2 values"),
        (lambda: h2ma.minimize(own(lambda x: [x, x], None)), r"not shape \(2, 2\)"),
        (
            lambda: h2ma.minimize(own(lambda x: [1, 2, 3])),
            "3 values, but the reference point has 2",
        ),
        (lambda: h2ma.minimize(own(lambda x: ["a", "b"])), "must return numbers"),
        (lambda: h2ma.minimize(own(), h2ma.H2MA("analytic")), "needs a problem with a jacobian"),
        (lambda: h2ma.minimize(own(jacobian=bowls), h2ma.H2MA("analytic")), r"not \(2, 2\)"),
        (lambda: h2ma.minimize(own(), h2ma.H2MA(start=[9, 9])), "within the bounds"),
        (lambda: h2ma.minimize(own(), h2ma.H2MA), "an instance"),
        (lambda: h2ma.minimize(own(), budget=0), "budget must be"),
        (lambda: h2ma.minimize(bowls), "Wrap a function"),
        (lambda: h2ma.NSGA2(population=50), "multiple of 4"),
        (lambda: h2ma.H2MA(gradient="exact"), "numeric or analytic"),
        (lambda: h2ma.zdt(7), "1 to 6"),
        (lambda: h2ma.minimize(get_problem("bnh")), "cannot take constraints; use AdaptiveH2MA"),
        (lambda: h2ma.minimize(get_problem("sphere")), "one objective"),
    ],
)
def test_a_mistake_is_named(call, message):
    with pytest.raises(h2ma.InputError, match=message):
        call()


@pytest.mark.parametrize("algorithm", EVERY_ALGORITHM)
def test_pymoo_problems_are_accepted(algorithm):
    problem = get_problem("zdt1", n_var=3)
    result = h2ma.minimize(problem, algorithm, 1500, reference=[2, 11])
    np.testing.assert_allclose(problem.evaluate(result.x), result.f)
    assert result.hypervolume > 21


@needs_pygmo
def test_pygmo_problems_are_accepted_or_refused_clearly():
    import pygmo

    class WithGradient:
        def fitness(self, x):
            return [x[0], 1 - x[0] + x[1]]

        def gradient(self, x):
            return [1, -1, 1]

        def gradient_sparsity(self):
            return [(0, 0), (1, 0), (1, 1)]

        def get_bounds(self):
            return [0, 0], [1, 1]

        def get_nobj(self):
            return 2

    for problem in (pygmo.zdt(2, 5), pygmo.problem(pygmo.zdt(2, 5))):
        assert h2ma.minimize(problem, budget=1500, reference=[2, 11]).hypervolume > 21.3
    assert set(h2ma.minimize(pygmo.zdt(5, 3), budget=500).x.ravel()) == {0, 1}
    line = h2ma.minimize(pygmo.problem(WithGradient()), h2ma.H2MA("analytic", solutions=9))
    np.testing.assert_allclose(line.x, np.column_stack([np.linspace(0, 1, 9), np.zeros(9)]))
    with pytest.raises(h2ma.InputError, match="1 equality constraint;"):
        h2ma.minimize(pygmo.problem(pygmo.hock_schittkowski_71()))


@pytest.mark.parametrize("algorithm", [*EVERY_ALGORITHM, h2ma.AdaptiveH2MA()])
def test_with_every_variable_fixed_the_one_point_is_evaluated_once(algorithm):
    result = h2ma.minimize(h2ma.Problem(lambda x: 2 * x, [1, 3], [1, 3], [4, 7]), algorithm)
    assert (result.x.tolist(), result.f.tolist()) == ([[1, 3]], [[2, 6]])
    assert (result.evaluations, result.hypervolume) == (1, 2)
    with pytest.warns(h2ma.H2MAWarning, match="no solution"):
        assert h2ma.minimize(h2ma.Problem(lambda x: None, [1], [1]), algorithm).evaluations == 1


def test_a_result_says_when_its_hypervolume_is_not_comparable():
    problem = h2ma.Problem(lambda x: [x[0], 1 - x[0]], [0], [1])
    derived, given = (h2ma.minimize(problem, budget=50, reference=r) for r in (None, [2, 2]))
    assert derived.reference_is_derived and "h2ma.compare" in repr(derived)
    assert not given.reference_is_derived and f"hypervolume={given.hypervolume}," in repr(given)
