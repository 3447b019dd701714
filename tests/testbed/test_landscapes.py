import numpy as np
import pytest
from scipy import stats

import h2ma
from h2ma.testbed import landscapes
from h2ma.testbed.noise import Noisy
from h2ma.testbed.registry import known_problem
from tests.support import central_differences

NUMBERS = (1, 2, 3, 4, 6)
FORMS = landscapes.LANDSCAPE.words[1:]


def sample(problem, count=5):
    shares = np.random.default_rng(0).uniform(0.05, 0.95, (count, problem.dimension))
    return problem.lower + shares * (problem.upper - problem.lower)


def whole_rotation(form):
    size, width = form.rotation.shape
    matrix = np.zeros((size, size)) if width else np.eye(size)
    for row, first, values in zip(matrix, form.first.astype(int), form.rotation, strict=True):
        row[first : first + width] = values
    return matrix


@pytest.mark.parametrize("dimension", [3, 30, 68])
@pytest.mark.parametrize("landscape", FORMS)
@pytest.mark.parametrize("number", NUMBERS)
def test_values_follow_the_definition_and_the_jacobian_follows_them(number, landscape, dimension):
    known = known_problem(f"zdt{number}", dimension, landscape)
    form, x = landscapes.build(landscape, number, dimension), sample(known.problem)
    rotation = whole_rotation(form)
    np.testing.assert_allclose(rotation @ rotation.T, np.eye(dimension - 1), atol=1e-12)
    assert (np.count_nonzero(rotation, axis=1) > 1).all() == ("rotated" in landscape)

    z = (x[:, 1:] - known.optimum) @ rotation.T
    shape = np.abs if "kink" in landscape else np.square
    if number == 4:
        excess = (shape(z) + 20 * shape(np.sin(2 * np.pi * z))) @ form.weights
    else:
        excess = 9 * (shape(z) @ form.weights / (dimension - 1)) ** (0.25 if number == 6 else 1)
    np.testing.assert_allclose(known.p_distance(x), excess, rtol=1e-11)
    expected = central_differences(known.problem.evaluate, x[0], 1e-7)
    np.testing.assert_allclose(known.problem.jacobian(x[0]), expected, rtol=1e-5, atol=1e-5)


@pytest.mark.parametrize("landscape", FORMS)
@pytest.mark.parametrize("number", NUMBERS)
def test_the_optimum_is_inside_the_box_and_gives_the_published_front(number, landscape):
    known, published = known_problem(f"zdt{number}", 30, landscape), h2ma.zdt(number)
    assert ((published.lower[1:] < known.optimum) & (known.optimum < published.upper[1:])).all()
    x = np.zeros((9, 30))
    x[:, 0] = np.linspace(0, 1, 9)
    front = published.evaluate(x)
    x[:, 1:] = known.optimum
    np.testing.assert_array_equal(known.problem.evaluate(x), front)
    assert np.isfinite(known.problem.jacobian(x[3])).all()


def test_shifted_zdt4_is_zdt4_with_its_optimum_moved_once():
    x = sample(h2ma.zdt(4))
    for own, same in [("paper", "moved"), ("moved", "moved"), ("rotated", "rotated")]:
        shifted = h2ma.benchmark("zdt4-shifted", landscape=own)
        np.testing.assert_array_equal(shifted.evaluate(x), h2ma.zdt(4, landscape=same).evaluate(x))


def test_noise_is_gaussian_independent_and_new_at_every_evaluation():
    true, x = h2ma.zdt(1, 3), np.full((20_000, 3), 0.5)
    draws = [h2ma.zdt(1, 3, noise=0.01, seed=s).evaluate(x) - true.evaluate(x) for s in (0, 1)]
    series = np.hstack([draws[0][1:], draws[0][:-1], draws[1][1:]]).T
    assert min(stats.kstest(one, "norm", (0, 0.01)).pvalue for one in series) > 0.001
    np.testing.assert_allclose(np.corrcoef(series), np.eye(6), atol=0.03)


def test_noise_repeats_with_its_seed_whatever_the_batches_and_spares_the_jacobian():
    true = h2ma.zdt(3, landscape="moved")
    x, noisy = sample(true), Noisy(true, 0.1, seed=4, recorded=3)
    one_by_one = [noisy.problem.evaluate(row) for row in x]
    together = h2ma.zdt(3, landscape="moved", noise=0.1, seed=4).batch(x)
    np.testing.assert_array_equal(one_by_one, together)
    np.testing.assert_array_equal(noisy.true_values(), true.evaluate(x[:3]))
    np.testing.assert_array_equal(noisy.problem.jacobian(x[0]), true.jacobian(x[0]))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"name": "zdt5", "landscape": "moved"}, "landscape must be paper on ZDT5"),
        ({"name": "dtlz2", "noise": 0.1}, "noise must be 0 on DTLZ2"),
        ({"name": "zdt1", "dimension": 2, "landscape": "rotated"}, "at least 3"),
        ({"name": "zdt1", "landscape": "flat"}, "landscape must be paper, moved"),
        ({"name": "zdt1", "noise": -1}, "noise must be a number from 0 to 1"),
    ],
)
def test_a_form_without_meaning_is_refused(arguments, message):
    with pytest.raises(h2ma.InputError, match=message):
        h2ma.benchmark(**arguments)
