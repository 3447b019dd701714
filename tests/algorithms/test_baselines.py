import moocore
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import h2ma
from h2ma.algorithms.evolution.spea2 import select_archive
from h2ma.algorithms.evolution.steady_state import SteadyPopulation
from h2ma.algorithms.evolution.variation import breed, breeding_workspace
from h2ma.algorithms.minimize import Run
from h2ma.algorithms.randomness import Randomness, uniform
from tests.support import BASELINES, needs_pygmo


def removed_by_sms(points, by_count=False):
    """The last point is the offspring."""
    f = np.array(points, float)
    labels = np.arange(len(f), dtype=float)[:, None]
    population = SteadyPopulation(labels[:-1], f[:-1])
    population.x[-1] = labels[-1]
    population.survive(f[-1], np.ones(f.shape[1]), by_count)
    (lost,) = set(range(len(f))) - set(population.x[: population.size, 0])
    return lost


@pytest.mark.parametrize("by_count", [False, True])
def test_sms_drops_the_least_contributor_of_a_single_front(by_count):
    # From (9, 9) the contributions are 2, 1.5, 3 and 3.5.
    assert removed_by_sms([[0, 8], [2, 6.5], [3, 5.9], [8, 2.4]], by_count) == 1


def test_sms_measures_the_ends_from_the_maximum_plus_one():
    # The first end has 0.5 x 1, against 3.5 x 4 and 1 x 1.
    assert removed_by_sms([[0, 5], [0.5, 1], [4, 0]]) == 0


def test_sms1_and_sms2_differ_on_a_dominated_front():
    # The last front is (1, 9.1), with 1 dominator and area 4, and (5, 5), with 3 and area 4.1.
    points = [[0, 9], [2, 4], [3, 3], [4, 2], [1, 9.1], [5, 5]]
    assert removed_by_sms(points) == 4
    assert removed_by_sms(points, by_count=True) == 5


@pytest.mark.parametrize("name", ["zdt1", "zdt3", "zdt4-shifted", "zdt5", "zdt6"])
@pytest.mark.parametrize("selection", ["contribution", "domination_count"])
def test_the_compiled_loop_gives_the_python_loops_bits_wherever_it_pauses(name, selection):
    compiled = h2ma.benchmark(name, 4)
    calls = []

    def counted(x):
        calls.append(x)
        return compiled.objectives(x)

    plain = h2ma.Problem(counted, compiled.lower, compiled.upper, integer=compiled.integer)
    algorithm = h2ma.SMSEMOA(population=12, selection=selection)

    def history(problem, checkpoints):
        seen = {}

        def look(evaluations):
            result = run.result()
            seen[evaluations] = result.evaluations, result.x.tobytes(), result.f.tobytes()

        run = Run(problem, algorithm, 5000, 3, checkpoints, look)
        run.finish()
        look(5000)
        return seen, run.counter.evaluated().tobytes(), run.counter.is_compiled

    pauses = [5, 12, 13, 14, 700]
    expected, values, was_compiled = history(plain, pauses)
    assert (len(calls), was_compiled) == (5000, False)
    assert history(compiled, pauses) == (expected, values, True)
    assert history(compiled, []) == ({5000: expected[5000]}, values, True)


def test_the_compiled_loop_counts_failures_as_the_python_loop_does():
    values = h2ma.zdt(1).objectives  # NaN where x1 is negative
    restless = h2ma.SMSEMOA(population=8, mutation_probability=1)
    compiled, plain = (
        h2ma.minimize(h2ma.Problem(f, [-1, 0], [1, 1]), restless, 500)
        for f in (values, lambda x: values(x))
    )
    assert compiled.failed_evaluations == plain.failed_evaluations > 8
    np.testing.assert_array_equal(compiled.f, plain.f)


@given(st.integers(2, 3), st.integers(0, 10_000), st.booleans(), st.booleans())
def test_sms_survival_agrees_with_moocore_over_many_steps(objectives, seed, by_count, flat):
    rng = np.random.default_rng(seed)
    draws = rng.dirichlet(np.ones(objectives), 30) if flat else rng.integers(0, 6, (30, objectives))
    draws = draws.astype(float)
    population = SteadyPopulation(draws[:8], draws[:8])
    for offspring in draws[8:]:
        f = np.vstack([population.f[:8], offspring])
        ranks = moocore.pareto_rank(f)
        last = f[ranks == ranks.max()]
        if by_count and len(last) < len(f):
            merit = np.array([-((f <= p).all(axis=1) & (f < p).any(axis=1)).sum() for p in last])
        else:
            merit = moocore.hv_contributions(last, ref=f.max(axis=0) + 1)
        population.x[8] = offspring
        population.survive(offspring, np.ones(objectives), by_count)
        lost = f.sum(axis=0) - population.f[:8].sum(axis=0)
        assert np.isclose(last[np.isclose(merit, merit.min(), atol=1e-15)], lost).all(axis=1).any()
        np.testing.assert_array_equal(population.x[:8], population.f[:8])


def test_spea2_fitness_on_a_worked_case():
    # Strengths are 2, 1, 1 and 0, and k is 2.
    kept, fitness = select_archive(np.array([[0.0, 3], [3, 0], [0, 7], [3, 7]]), 3)
    assert sorted(kept) == [0, 1, 2]
    expected = {0: 1 / (18**0.5 + 2), 1: 1 / (7 + 2), 2: 2 + 1 / (4 + 2)}
    assert fitness.tolist() == pytest.approx([expected[row] for row in kept])


def test_spea2_truncation_breaks_a_tie_by_the_second_neighbour():
    positions = np.array([0.0, 3, 4, 6, 10])
    kept, _ = select_archive(np.column_stack([positions, -positions]), 4)
    assert sorted(positions[kept]) == [0, 3, 6, 10]


@given(st.lists(st.integers(0, 25), min_size=6, max_size=16), st.integers(2, 5))
def test_spea2_truncation_follows_its_definition(positions, size):
    def sorted_distances(points):
        return sorted(sorted(abs(p - q) for q in points) for p in points)

    line = np.array(positions, float)
    kept, _ = select_archive(np.column_stack([line, -line]), size)
    reachable = {tuple(sorted(positions))}
    for _ in range(len(positions) - size):  # an exact tie may go either way
        reachable = {
            points[:i] + points[i + 1 :]
            for points in reachable
            for i, p in enumerate(points)
            if sorted(abs(p - q) for q in points) == sorted_distances(points)[0]
        }
    assert tuple(sorted(line[kept])) in reachable


def offspring(parent, mate, operators, children=1):
    size = 20_000
    child, bounds = np.empty((children, size)), np.array([np.zeros(size), np.ones(size)])
    parents = np.full(size, parent), np.full(size, mate)
    rest = np.array(operators, float), Randomness(0).state, breeding_workspace(size)
    breed(child, *parents, bounds, *rest)
    return child.squeeze()


@pytest.mark.slow
def test_sbx_crosses_half_the_variables_with_debs_distribution():
    child = offspring(0.49, 0.51, [1, 10, 0, 50, 0])
    spread = np.abs(child[child != 0.49] - 0.5) / 0.01
    assert len(spread) / len(child) == pytest.approx(0.5, abs=0.02)
    assert (
        stats.kstest(spread, lambda b: np.where(b < 1, b**11 / 2, 1 - b**-11.0 / 2)).statistic
        < 0.03
    )


def test_two_children_mirror_each_other():
    np.testing.assert_allclose(offspring(0.49, 0.51, [1, 10, 0, 50, 0], 2).sum(axis=0), 1)
    assert (offspring(0.0, 1.0, [1, 10, 0, 50, 1], 2).sum(axis=0) == 1).all()


def test_polynomial_mutation_has_debs_distribution():
    child = offspring(0.5, 0.5, [0, 10, 0.3, 50, 0])
    steps = child[child != 0.5] - 0.5
    assert len(steps) / len(child) == pytest.approx(0.3, abs=0.02)
    assert stats.kstest(np.abs(steps), lambda d: 1 - (1 - d) ** 51).statistic < 0.03


def test_bit_operators_copy_one_segment_and_flip_at_the_stated_rate():
    crossed = offspring(0.0, 1.0, [1, 10, 0, 50, 1])
    assert np.abs(np.diff(crossed)).sum() == 2
    assert offspring(1.0, 1.0, [0, 10, 0.2, 50, 1]).mean() == pytest.approx(0.8, abs=0.02)


def test_the_generator_is_splitmix64():
    assert uniform(np.zeros(1, np.uint64)) == (0xE220A8397B1DCDAF >> 11) / 2**53


@pytest.mark.parametrize("algorithm", BASELINES)
@pytest.mark.parametrize(("name", "least"), [("zdt1", 21.3), ("dtlz2", 19.5), ("zdt5", 520)])
def test_baselines_approach_the_front(algorithm, name, least):
    result = h2ma.minimize(h2ma.benchmark(name, 5 if name != "zdt5" else 4), algorithm, 6000)
    assert result.hypervolume > least


@needs_pygmo
def test_nsga2_through_the_counter_is_pygmos_own():
    import pygmo

    problem, randomness = h2ma.zdt(1, 5), Randomness(3)
    population = pygmo.population(pygmo.zdt(1, 5))
    for _ in range(20):
        population.push_back(randomness.point(problem.lower, problem.upper, False))
    algorithm = pygmo.algorithm(pygmo.nsga2(gen=1, eta_m=10, seed=randomness.library_seed()))
    for _ in range(4):
        population = algorithm.evolve(population)
    result = h2ma.minimize(problem, h2ma.NSGA2(population=20), budget=100, seed=3)
    expected = moocore.hypervolume(population.get_f(), ref=problem.reference)
    assert result.hypervolume == pytest.approx(expected, rel=1e-12)


def test_the_mutation_indices_are_those_of_pagmos_python_interface():
    algorithms = h2ma.NSGA2(), h2ma.SMSEMOA(), h2ma.SPEA2(), h2ma.SPEA2(mutation_eta=7)
    assert [algorithm.mutation_eta for algorithm in algorithms] == [10, 10, 50, 7]
