"""Adaptive H2MA through `minimize`."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pymoo.problems import get_problem

import h2ma
from h2ma._util.parameters import parameters_of
from h2ma.algorithms.adaptive import front
from h2ma.algorithms.adaptive.floors import MOVES
from h2ma.indicators.sets import hypervolume
from h2ma.indicators.subset import best_subset_hypervolume
from h2ma.testbed.registry import known_problem

pytestmark = pytest.mark.filterwarnings("ignore::h2ma.H2MAWarning")

ADAPTIVE = h2ma.AdaptiveH2MA()
ANALYTIC = h2ma.AdaptiveH2MA("analytic")
WHOLE = 4 - 1 / 6  # the hypervolume of `bowls` from (2, 2)
OPTIMA = np.random.RandomState(0).uniform(-0.6, 0.9, (2, 8))


def bowls(x):
    """Its front is sqrt(f1) + sqrt(f2) = 1, on a segment that misses the centre of the box."""
    return ((x - OPTIMA) ** 2).sum(axis=1) / ((OPTIMA[0] - OPTIMA[1]) ** 2).sum()


def own(function=bowls, reference=(2, 2)):
    return h2ma.Problem(function, [-1] * 8, [1] * 8, reference)


def gap_on_bowls(problem, budget=2000, algorithm=ADAPTIVE):
    """Judged by the true values, whatever `problem` made of them."""
    x = h2ma.minimize(problem, algorithm, budget).x
    return WHOLE - hypervolume(np.array([bowls(row) for row in x]), np.array([2, 2]))


def gap(name, dimension, budget, algorithm=ADAPTIVE, seed=0):
    known = known_problem(name, dimension)
    result = h2ma.minimize(known.problem, algorithm, budget, seed)
    return known.whole_hypervolume(known.problem.reference) - result.hypervolume


@pytest.mark.parametrize(
    ("name", "budget", "target"),
    [
        ("zdt1", 2000, 1.8e-3),
        ("zdt2", 2000, 1.7e-3),
        ("zdt4", 2000, 2.0e-3),
        ("zdt3", 20_000, 1e-3),
        ("zdt6", 20_000, 2e-3),
        ("zdt4-shifted", 20_000, 5),
        ("quadratics", 20_000, 2e-3),
    ],
)
@pytest.mark.slow
def test_the_median_gap_meets_its_target(name, budget, target):
    assert 0 < np.median([gap(name, 30, budget, seed=seed) for seed in range(3)]) < target


@pytest.mark.slow
def test_it_leads_sms_emoa_with_three_objectives():
    assert 0 < gap("dtlz2", 12, 2000) < gap("dtlz2", 12, 2000, h2ma.SMSEMOA()) / 2


def test_a_jacobian_spares_the_probes():
    assert gap("quadratics", 30, 1000, ANALYTIC) < gap("quadratics", 30, 1000) / 10


@settings(max_examples=40, deadline=None)
@given(
    budget=st.integers(1, 400),
    box=st.lists(
        st.tuples(st.sampled_from([0, -3, 1e9]), st.sampled_from([0, 1e-9, 1, 1e7])),
        min_size=1,
        max_size=4,
    ),
    objectives=st.integers(2, 4),
    integer=st.booleans(),
)
@pytest.mark.slow
def test_every_evaluation_is_valid_counted_and_kept(budget, box, objectives, integer):
    lower, width = np.array(box, float).T
    width = np.ceil(width) if integer else width
    calls = []

    def function(x):
        return [np.sum((x - lower - width * k / 3) ** 2) for k in range(objectives)]

    def spy(x):
        calls.append(x.copy())
        return function(x)

    problem = h2ma.Problem(spy, lower, lower + width, integer=integer)
    result = h2ma.minimize(problem, ADAPTIVE, budget)
    has_choice = (problem.lower < problem.upper).any()
    assert result.evaluations == len(calls) == (budget if has_choice else 1)
    assert tuple(result.spending) == MOVES
    assert sum(result.spending.values()) == len(calls)
    assert ((problem.lower <= calls) & (calls <= problem.upper)).all()
    assert not (integer and (np.array(calls) % 1).any())
    assert len(result.f) > 0
    assert [function(x) for x in result.x] == result.f.tolist()


@pytest.mark.parametrize("algorithm", [ADAPTIVE, ANALYTIC, h2ma.AdaptiveH2MA(solutions=7)])
@pytest.mark.parametrize("name", ["zdt3", "dtlz2"])
@pytest.mark.slow
def test_a_checkpoint_is_the_result_of_the_shorter_run(algorithm, name):
    problem, seen = h2ma.benchmark(name, 6), []
    watched = h2ma.minimize(problem, algorithm, 900, callback=seen.append, callback_every=283)
    for progress in [*seen, watched]:
        shorter = h2ma.minimize(problem, algorithm, progress.evaluations)
        np.testing.assert_array_equal(progress.x, shorter.x)
        assert progress.spending == shorter.spending


@pytest.mark.slow
def test_the_seed_decides_the_run():
    first, again, other = (h2ma.minimize(own(), ADAPTIVE, 500, s).hypervolume for s in (1, 1, 2))
    assert first == again != other


def test_an_exception_keeps_the_solutions_and_the_accounts():
    calls = []

    def fragile(x):
        calls.append(x)
        return bowls(x) if len(calls) <= 500 else 1 / 0

    with pytest.raises(h2ma.ObjectiveError) as caught:
        h2ma.minimize(own(fragile), ADAPTIVE)
    np.testing.assert_array_equal(caught.value.result.x, h2ma.minimize(own(), ADAPTIVE, 500).x)
    assert sum(caught.value.result.spending.values()) == 501


@pytest.mark.parametrize("has_reference", [True, False])
@pytest.mark.parametrize(
    ("scale", "offset"), [((1e-9, 1e9), 0), ((1e-80, 1e-80), 0), ((1e60, 1), 0), ((1, 1), -1e6)]
)
@pytest.mark.slow
def test_objectives_of_any_scale(scale, offset, has_reference):
    reference = np.multiply(2, scale) + offset if has_reference else None
    assert gap_on_bowls(own(lambda x: bowls(x) * scale + offset, reference)) < 2e-3


def test_variables_of_any_scale():
    unit = np.geomspace(1e-9, 1e9, 8)
    problem = h2ma.Problem(lambda x: bowls(x / unit), -unit, unit, [2, 2])
    assert WHOLE - h2ma.minimize(problem, ADAPTIVE, 2000).hypervolume < 2e-3


def test_single_precision():
    assert gap_on_bowls(own(lambda x: bowls(x.astype(np.float32)).astype(np.float32))) < 2e-3


@pytest.mark.parametrize(("noise", "limit"), [(1e-6, 2e-3), (1e-3, 2e-2)])
def test_noise(noise, limit):
    rng = np.random.default_rng(0)
    assert gap_on_bowls(own(lambda x: bowls(x) + rng.normal(0, noise, 2))) < limit


@pytest.mark.parametrize("bad", [np.nan, np.inf, -np.inf])
@pytest.mark.slow
def test_failed_points_do_not_end_the_run(bad):
    rng = np.random.default_rng(0)

    def holed(x):  # at the centre, in a slab of the box, and now and then anywhere
        return [bad, 0] if not x.any() or x[0] < -0.2 or rng.random() < 0.02 else bowls(x)

    assert gap_on_bowls(own(holed), 4000) < 5e-3


def test_a_function_that_always_fails_gives_no_solution():
    algorithm = h2ma.AdaptiveH2MA(solutions=3)
    result = h2ma.minimize(own(lambda x: [np.nan, 1], None), algorithm, 100)
    assert (len(result.f), result.failed_evaluations, result.reference) == (0, 100, None)


def test_a_jacobian_with_infinities_is_usable():
    def jacobian(x):
        return [[1], [-0.5 / np.sqrt(x[0]) if x[0] else -np.inf]]

    problem = h2ma.Problem(lambda x: [x[0], 1 - np.sqrt(x[0])], [0], [1], [2, 2], jacobian)
    assert h2ma.minimize(problem, ANALYTIC, 500).hypervolume > 4 - 1 / 3 - 0.01


@pytest.mark.parametrize("reference", [(0.3, 0.3), (0.05, 0.9), (2, 0.01)])
@pytest.mark.slow
def test_a_reference_that_cuts_off_most_of_the_front(reference):
    result = h2ma.minimize(own(reference=reference), ADAPTIVE, 3000)
    t = np.linspace(0, 1, 200_001)
    heights = np.maximum(reference[1] - np.maximum(1 - np.sqrt(t * reference[0]), 0) ** 2, 0)
    assert result.hypervolume > 0.98 * heights.mean() * reference[0]


@pytest.mark.parametrize("function", [lambda x: [1, 2], lambda x: [1, 2 + bowls(x)[0]]])
def test_objectives_that_do_not_conflict(function):
    result = h2ma.minimize(own(function, None), ADAPTIVE, 1000)
    np.testing.assert_allclose(result.f, [[1, 2]], atol=1e-8)


def test_a_discrete_front_is_found_whole():
    def ones_and_leading_zeros(bits):
        return [-bits.sum(), -np.argmax(np.append(bits, 1))]

    problem = h2ma.Problem(ones_and_leading_zeros, [0] * 12, [1] * 12, [1, 1], integer=True)
    result = h2ma.minimize(problem, ADAPTIVE, 3000)
    assert result.f.tolist() == [[k - 12, -k] for k in range(13)]


@pytest.mark.parametrize("objectives", [4, 6])
@pytest.mark.slow
def test_many_objectives(objectives):
    problem = get_problem("dtlz2", n_var=objectives + 3, n_obj=objectives)
    ours, theirs = (
        h2ma.minimize(problem, algorithm, 1000, reference=[1.5] * objectives).hypervolume
        for algorithm in (ADAPTIVE, h2ma.SPEA2())
    )
    assert ours > theirs


@pytest.mark.slow
def test_objectives_that_are_almost_zero_do_not_overflow_the_schedule():
    problem = get_problem("dtlz2", n_var=21, n_obj=12)
    algorithm = h2ma.AdaptiveH2MA(solutions=5)
    result = h2ma.minimize(problem, algorithm, 3000, reference=[1.5] * 12)
    assert result.spending["Descend"] < 0.7 * 3000


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("reference", [None, [2, 2, 2]])
@pytest.mark.slow
def test_a_front_that_collapses_to_tiny_values_overflows_nothing(reference):
    source = get_problem("dtlz4", n_var=5, alpha=1000)
    problem = h2ma.Problem(lambda x: source.evaluate(x), source.xl, source.xu, reference)
    assert all(len(h2ma.minimize(problem, ADAPTIVE, 600, seed).f) for seed in range(10))


@pytest.mark.slow
def test_it_leaves_the_basin_that_it_starts_in():
    def two_basins(x):  # the better front lies around x[1:] = 0.7
        depth = min(1 + x[1:] @ x[1:], 4 * (x[1:] - 0.7) @ (x[1:] - 0.7))
        return [x[0] + depth, depth - x[0]]

    result = h2ma.minimize(h2ma.Problem(two_basins, [-1] * 5, [1] * 5, [3, 3]), ADAPTIVE, 10_000)
    assert result.hypervolume == pytest.approx(16 - 2, abs=0.02)


def test_many_variables():
    assert gap("zdt1", 1000, 12_000) < 0.05


@pytest.mark.slow
def test_solutions_are_the_best_subset_of_the_same_run():
    problem = h2ma.zdt(3, 10)
    everything = h2ma.minimize(problem, ADAPTIVE, 3000)
    chosen = h2ma.minimize(problem, h2ma.AdaptiveH2MA(solutions=20), 3000)
    assert (len(chosen.f), chosen.evaluations) == (20, 3000)
    np.testing.assert_array_equal(problem.evaluate(chosen.x), chosen.f)
    best = best_subset_hypervolume(everything.f, problem.reference, 20)
    assert chosen.hypervolume == pytest.approx(best, rel=1e-12)


@pytest.mark.slow
def test_a_full_archive_is_thinned_at_little_cost(monkeypatch):
    monkeypatch.setattr(front, "MEMBERS", 200)
    result = h2ma.minimize(own(), ADAPTIVE, 5000)
    assert 100 < len(result.f) < 250
    assert WHOLE - result.hypervolume < 4e-3


def test_its_parameters_are_h2mas():
    ours = parameters_of(h2ma.AdaptiveH2MA)
    assert ours == {name: parameters_of(h2ma.H2MA)[name] for name in ("gradient", "solutions")}


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: h2ma.minimize(own(), ANALYTIC), "needs a problem with a jacobian"),
        (lambda: h2ma.minimize(h2ma.zdt(5), ANALYTIC), "discrete problem has no gradient"),
        (lambda: h2ma.AdaptiveH2MA(solutions=0), "solutions must be"),
    ],
)
def test_a_mistake_is_named(call, message):
    with pytest.raises(h2ma.InputError, match=message):
        call()
