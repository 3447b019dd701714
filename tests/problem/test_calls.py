"""Functions as people write them."""

import numpy as np
import pytest

import h2ma
from tests.support import EVERY_ALGORITHM


def spheres(x):
    return [(x**2).sum(axis=-1), ((x - 1) ** 2).sum(axis=-1)]


def boxed(n, function=spheres, **options):
    return h2ma.Problem(function, [-2] * n, [2] * n, [4, 4], **options)


@pytest.mark.parametrize("algorithm", EVERY_ALGORITHM)
@pytest.mark.parametrize("n", [1, 2, 3])
@pytest.mark.parametrize("batch", [spheres, lambda x: np.column_stack(spheres(x))])
def test_a_batch_may_give_rows_or_columns(algorithm, n, batch):
    expected = h2ma.minimize(boxed(n), algorithm, 600)
    result = h2ma.minimize(boxed(n, batch=batch), algorithm, 600)
    np.testing.assert_array_equal(result.f, expected.f)


def test_a_square_batch_of_columns_outside_a_run():
    assert boxed(2, batch=spheres).evaluate([[0, 0], [2, 1]]).tolist() == [[0, 2], [5, 1]]


@pytest.mark.parametrize(
    ("batch", "message"),
    [
        (lambda x: np.column_stack(spheres(x)[::-1]), "where objectives gives"),
        (lambda x: np.column_stack(spheres(x.T)), r"variable i is x\[:, i\]"),
        (lambda x: spheres(x)[0], r"shape \(3,\), not \(3, 2\)"),
    ],
)
def test_a_batch_that_is_another_function_is_refused(batch, message):
    problem = h2ma.Problem(spheres, [-2, -1, 0], [2, 2, 2], batch=batch)
    with pytest.raises(h2ma.InputError, match=message):
        h2ma.minimize(problem, budget=600)


def test_a_row_that_fails_once_in_a_batch_is_not_taken_for_another_function():
    def flaky(rows):
        return [*map(spheres, rows[:-1]), None]

    assert h2ma.minimize(boxed(3, batch=flaky), h2ma.SPEA2(), 500).failed_evaluations == 4


def test_a_noisy_or_float32_batch_is_not_refused():
    rng = np.random.default_rng(0)

    def noisy(x):
        return spheres(x) + rng.normal(0, 0.01, np.shape(spheres(x)))

    for problem in boxed(2, noisy, batch=noisy), boxed(2, batch=lambda x: spheres(np.float32(x))):
        assert h2ma.minimize(problem, h2ma.SPEA2(), 2000).hypervolume > 15.2


@pytest.mark.parametrize(
    "function",
    [
        lambda x: [x**2, (x - 2) ** 2],
        lambda x: [x[0] ** 2, (x - 2) ** 2],
        lambda x: np.array([[x[0] ** 2, (x[0] - 2) ** 2]]),
        lambda x: np.array([x**2, (x - 2) ** 2])[:, None],
    ],
)
@pytest.mark.parametrize(
    "jacobian", [lambda x: [2 * x, 2 * (x - 2)], lambda x: [2 * x[0], 2 * (x[0] - 2)]]
)
@pytest.mark.parametrize("gradient", ["numeric", "analytic"])
@pytest.mark.slow
def test_any_row_or_column_of_values(function, jacobian, gradient):
    problem = h2ma.Problem(function, [-5], [5], [4, 4], jacobian)
    assert problem.evaluate([3]).tolist() == [9, 1]
    result = h2ma.minimize(problem, h2ma.H2MA(gradient), 2000)
    assert result.hypervolume == pytest.approx(16 - 8 / 3, abs=0.05)


def test_one_function_of_one_variable_serves_as_its_own_batch():
    def function(x):
        return [x**2, (x - 2) ** 2]

    result = h2ma.minimize(h2ma.Problem(function, [-5], [5], [4, 4], batch=function), h2ma.SPEA2())
    assert result.hypervolume == pytest.approx(16 - 8 / 3, abs=0.1)


def looked_up(x):
    return [[1, 2, 4, 8][x[0]], [9, 5, 6, 1][x[0]]]


@pytest.mark.parametrize("algorithm", EVERY_ALGORITHM)
def test_dtype_int_gives_integers(algorithm):
    problem = h2ma.Problem(looked_up, [0], [3], dtype=int)
    result = h2ma.minimize(problem, algorithm, 300, reference=[10, 10])
    assert [looked_up(x) for x in result.x] == result.f.tolist() == [[1, 9], [2, 5], [8, 1]]


def test_dtype_int_never_truncates():
    with pytest.raises(h2ma.InputError, match="whole numbers"):
        h2ma.Problem(looked_up, [0], [3], dtype=int).evaluate([1.5])


@pytest.mark.parametrize(
    "function", [looked_up, lambda x: np.eye(2)[x[0]], lambda x: [x[0] ^ 1, len(range(x[0]))]]
)
def test_integer_still_gives_floats_and_the_error_names_the_option(function):
    problem = h2ma.Problem(function, [0], [1], integer=True)
    with pytest.raises(h2ma.ObjectiveError, match="add dtype=int"):
        h2ma.minimize(problem)
    with pytest.raises((TypeError, IndexError), match="add dtype=int"):
        problem.evaluate([1])


def test_other_errors_get_no_such_advice():
    with pytest.raises(h2ma.ObjectiveError) as caught:
        h2ma.minimize(h2ma.Problem(lambda x: x[5], [0], [1], integer=True))
    assert "dtype" not in str(caught.value)


def test_bounds_whose_width_overflows_are_refused():
    with pytest.raises(h2ma.InputError, match="range in which you expect"):
        h2ma.Problem(spheres, [np.finfo(float).min], [np.finfo(float).max])
