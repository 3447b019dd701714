import moocore
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from h2ma.analysis import statistics, targets
from h2ma.analysis.attainment import attained_shares, attainment_surfaces
from h2ma.analysis.gradients import Curve, compare
from h2ma.analysis.percentiles import percentile_table
from h2ma.analysis.statistics import Sample
from tests.support import SMALL, computed, made_up_traces


def test_percentiles_of_a_worked_case():
    traces = made_up_traces(spea2=[[9, 1], [9, 2], [9, 3], [9, 4], [9, 10]])
    assert percentile_table(traces, "hypervolume_gap").iloc[1].tolist() == [
        "SPEA2",
        4000,
        1,
        2,
        3,
        4,
        10,
    ]


def test_holm_on_a_worked_case():
    adjusted = statistics.holm(np.array([0.01, 0.04, np.nan, 0.03, 0.005]))
    np.testing.assert_allclose(adjusted, [0.03, 0.06, np.nan, 0.06, 0.02])


values = st.lists(st.integers(0, 9), min_size=2, max_size=30).map(lambda v: np.array(v, float))


@given(values, values)
def test_the_effect_size_is_scipys_u_over_the_pairs(ours, theirs):
    expected = stats.mannwhitneyu(ours, theirs).statistic / (len(ours) * len(theirs))
    assert statistics.superiority(ours, theirs) == pytest.approx(expected)


@given(st.integers(1, 10), st.integers(1, 300), st.floats(-3, 3), st.booleans())
def test_the_mann_whitney_test_is_scipys_for_small_samples_too(n, m, shift, with_ties):
    random = np.random.default_rng([n, m])
    ours, theirs = (random.normal(mean, 1, size) for mean, size in [(shift, n), (0, m)])
    if with_ties:
        ours, theirs = ours.round(1), theirs.round(1)
    for pair in [(ours, theirs), (theirs, ours)]:
        expected = stats.mannwhitneyu(*pair).pvalue
        assert statistics.mann_whitney(*pair) == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("seed", range(5))
def test_friedmans_test_is_scipys_with_ties_too(seed):
    medians = np.random.default_rng(seed).integers(0, 4, (6, 3 + seed))
    expected = stats.friedmanchisquare(*medians.T).pvalue
    assert statistics.friedman(stats.rankdata(medians, axis=1)) == pytest.approx(expected)


@given(values.filter(lambda v: (v != 4).any()))
def test_the_sign_test_is_scipys_binomial_test(theirs):
    name, p = statistics.rank_test(Sample(np.array([4.0]), True), Sample(theirs, False))
    expected = stats.binomtest(int((theirs < 4).sum()), int((theirs != 4).sum())).pvalue
    assert (name, p) == ("Sign test", pytest.approx(expected))


@pytest.mark.parametrize("size", [6, 7, 11, 21, 100])
def test_the_medians_interval_is_the_narrowest_that_covers_95_percent(size):
    low, high = statistics.median_interval(np.arange(1.0, size + 1))
    assert low + high == size + 1
    missed, missed_by_a_narrower = 2 * stats.binom.cdf([low - 1, low], size, 0.5)
    assert missed <= 0.05 < missed_by_a_narrower


def test_under_six_runs_the_median_has_no_interval():
    assert np.isnan(statistics.median_interval(np.arange(5.0))).all()


def test_evaluations_to_a_target():
    traces = made_up_traces(h2ma=[[1, 1, 1], [9, 1, 5], [9, 9, 9]], spea2=[[9, 9, 9]])
    ours, theirs = targets.target_table(traces, 1).to_numpy().tolist()
    assert ours == ["H2MA", 1, pytest.approx(200 / 3), 2000, 4000, 6000]
    assert theirs[2:] == [0, *["not reached"] * 3]
    assert targets.success_curves(traces, 1)["rate"].round().tolist() == [33, 67, 67, 0, 0, 0]


@pytest.mark.parametrize("runs", [1, 2, 3, 4, 7, 100])
def test_attainment_surfaces_count_runs(runs):
    surfaces = attainment_surfaces([np.array([[k, k]], float) for k in range(1, runs + 1)])
    assert [s.tolist() for s in surfaces.values()] == [[[k, k]] for k in (1, (runs + 1) // 2, runs)]


def test_a_run_without_solutions_leaves_no_worst_surface():
    assert list(attainment_surfaces([np.ones((1, 2)), np.empty((0, 2))])) == ["best", "median"]
    assert attainment_surfaces([np.empty((0, 2))]) == {}


def test_gradient_ratios_and_a_level_that_is_never_reached():
    numeric = Curve(np.array([30, 90]), np.array([1.0, 2.0]))
    analytic = Curve(np.array([1, 9, 50]), np.array([1.0, 2.5, 3.0]))
    levels = compare([numeric], [analytic], 100)
    np.testing.assert_array_equal(
        np.column_stack([*levels, levels.ratio]),
        [[1, 30, 1, 30], [2, 90, 9, 10], [3, np.inf, 50, np.nan]],
    )


def test_the_share_of_triples_on_a_worked_case():
    # An empty set has a gap of 100, which leaves 30 targets. Gaps of 0.9 and 9e-3 reach 10 and 20.
    one = made_up_traces(h2ma=[[0.9, 9e-3], [500, 0]])
    other = made_up_traces(h2ma=[[9e-3, 0.9], [0.9, 0.9]]).assign(problem="zdt2")
    shares = targets.reached_shares(pd.concat([one, other], ignore_index=True))
    assert shares["rate"].tolist() == pytest.approx([100 * 40 / 120, 100 * 80 / 120])


@pytest.mark.parametrize("problem", ["zdt1", "zdt4", "quadratics"])
def test_an_empty_set_reaches_no_target(problem):
    traces = computed(SMALL.changed(problem=problem, algorithms="h2ma", budget=1)).traces
    assert traces["points"].max() == 0
    assert targets.reached_shares(traces)["rate"].tolist() == [0]


def test_the_automatic_target_tells_the_algorithms_apart():
    traces = made_up_traces(h2ma=[[3, 0.01, 0.01]], spea2=[[4, 3, 1.5]], sms1=[[4, 3, 2.5]])
    medians = targets.target_table(traces, targets.suggested_target(traces))["Median run"]
    assert medians.tolist() == [4000, 6000, "not reached"]


def test_the_attainment_difference_is_moocores():
    rng = np.random.default_rng(0)
    sides = [[moocore.filter_dominated(rng.random((6, 2))) for _ in range(5)] for _ in "ab"]
    sides = [[front[np.argsort(front[:, 0])] for front in side] for side in sides]
    labelled = [
        np.vstack([np.column_stack([f, np.full(len(f), k + 1)]) for k, f in enumerate(side)])
        for side in sides
    ]
    rectangles = moocore.eafdiff(*labelled, rectangles=True)
    assert len(set(rectangles[:, 4])) > 3
    for left, bottom, right, top, difference in np.minimum(rectangles, 5):
        f1, f2 = np.array([(left + right) / 2]), np.array([[(bottom + top) / 2]])
        ours = attained_shares(sides[0], f1, f2) - attained_shares(sides[1], f1, f2)
        assert 5 * ours.item() == pytest.approx(difference)


def test_a_dominated_point_of_a_noisy_run_hides_nothing_that_the_run_attains():
    front = np.array([[0.1, 0.2], [0.3, 0.9]])
    assert attained_shares([front], np.array([0.5]), np.array([[0.5]])).tolist() == [[1]]
