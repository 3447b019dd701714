"""A result that is probably not what the user wanted says so, and its advice works."""

import re

import numpy as np
import pytest

import h2ma
from h2ma._util.errors import H2MAWarning
from tests.support import EVERY_ALGORITHM

pytestmark = pytest.mark.filterwarnings("error::h2ma._util.errors.H2MAWarning")

ZDT1 = h2ma.zdt(1)
WHOLE = 21 + 2 / 3


def like_zdt1(function, reference=ZDT1.reference):
    return h2ma.Problem(function, ZDT1.lower, ZDT1.upper, reference)


def spheres(x):
    """With three variables, the hypervolume from (4, 4) is 14.5."""
    return np.array([x @ x, (x - 1) @ (x - 1)])


def warned(message, *arguments, **options):
    with pytest.warns(H2MAWarning) as caught:
        result = h2ma.minimize(*arguments, **options)
    assert result.warnings == tuple(str(warning.message) for warning in caught)
    assert {warning.filename for warning in caught} == {__file__}
    assert re.search(message, " ".join(result.warnings))
    return result


@pytest.mark.parametrize(
    ("function", "cause"),
    [
        (lambda x: ZDT1.evaluate(x).astype(np.float32), "f2 has only float32"),
        (lambda x: ZDT1.evaluate(x.astype(np.float32)), "f1 has only float32"),
        (lambda x: ZDT1.evaluate(x).round(6), "f2 has only (6 decimals|7 significant)"),
        (lambda x: [float(f"{y:g}") for y in ZDT1.evaluate(x)], "f2 has only 6 significant"),
        (lambda x: [x[0], round(ZDT1.evaluate(x)[1], 5)], ": f2 has only"),
        (lambda x: ZDT1.evaluate(x).round(6) * (1 + np.pi * 1e-9), "f2 did not change"),
    ],
)
@pytest.mark.slow
def test_coarse_objectives_are_told_a_step_that_works(function, cause):
    coarse = warned(cause, like_zdt1(function), budget=8000)
    step = float(re.search(r"H2MA\(fd_step=(.*?)\)", coarse.warnings[0])[1])
    better = h2ma.minimize(like_zdt1(function), h2ma.H2MA(fd_step=step), 8000)
    assert coarse.hypervolume < WHOLE - 0.15 < better.hypervolume


@pytest.mark.parametrize("name", ["zdt1", "zdt2", "zdt3", "zdt4", "zdt6", "dtlz2", "quadratics"])
@pytest.mark.parametrize("solutions", [3, 17, 33, None])
def test_exact_problems_get_no_warning(name, solutions):
    result = h2ma.minimize(h2ma.benchmark(name, 4), h2ma.H2MA(solutions=solutions), 3000)
    assert result.warnings == ()


@pytest.mark.parametrize("algorithm", EVERY_ALGORITHM)
@pytest.mark.parametrize("bounds", [(-1e9, 1e9), (0, 1e9), (-1e20, 1e20)])
@pytest.mark.parametrize("reference", [None, [4, 4]])
@pytest.mark.slow
def test_bounds_that_stand_for_none(algorithm, bounds, reference):
    problem = h2ma.Problem(spheres, [bounds[0]] * 3, [bounds[1]] * 3, reference)
    warned("bounds of 3 variables are vast", problem, algorithm, 3000)


def test_one_vast_bound_among_ordinary_ones_is_named():
    problem = h2ma.Problem(spheres, [-2, -1e9, -2], [2, 1e9, 2])
    warned(r"x\[1\] may run from -1e\+09", problem, budget=3000)


@pytest.mark.parametrize("algorithm", EVERY_ALGORITHM)
def test_wide_bounds_that_are_meant_get_no_warning(algorithm):
    problem = h2ma.Problem(lambda x: spheres(x / 1e9), [-2e9] * 3, [2e9] * 3, [4, 4])
    assert h2ma.minimize(problem, algorithm, 3000).hypervolume > 14


@pytest.mark.parametrize("algorithm", EVERY_ALGORITHM)
def test_a_forgotten_sign(algorithm):
    problem = h2ma.Problem(lambda x: [x[0], 5 + x[0] + x[1]], [0, 0], [1, 1], [2, -4])
    result = warned(r"reference point \(2, -4\).*signs", problem, algorithm, 500)
    assert result.hypervolume == 0


def test_an_empty_result_says_why():
    warned("ended after 10 evaluations", ZDT1, budget=10)
    warned("every evaluation gave a NaN", like_zdt1(lambda x: [np.nan, 0]), budget=10)


def test_a_square_jacobian_that_is_transposed():
    def jacobian(x):
        return np.array([2 * x, 2 * (x - 1)])

    def problem(slopes):
        return h2ma.Problem(spheres, [-2, -1], [2, 4], [3, 3], slopes)

    analytic = h2ma.H2MA("analytic")
    warned("only when transposed", problem(lambda x: jacobian(x).T), analytic, 500)
    assert h2ma.minimize(problem(jacobian), analytic, 500).hypervolume > 9 - 4 / 6 - 0.02


@pytest.mark.parametrize("algorithm", [h2ma.H2MA("analytic"), h2ma.AdaptiveH2MA("analytic")])
@pytest.mark.parametrize(("signs", "names"), [([[-1], [-1]], "f1 and f2"), ([[1], [-1]], "f2")])
def test_a_jacobian_with_the_wrong_sign(algorithm, signs, names):
    def wrong(x):
        return signs * np.array([2 * x, 2 * (x - 1)])

    problem = h2ma.Problem(spheres, [-2] * 3, [3, 2, 4], [4, 4], wrong)
    warned(f"contradict the jacobian of {names}:", problem, algorithm, 500)


@pytest.mark.parametrize("name", ["zdt3", "shifted_zdt4", "zdt6", "dtlz2"])
@pytest.mark.parametrize("noise", [0, 1e-8, 1e-2])
def test_a_right_jacobian_is_not_doubted_on_a_rugged_or_noisy_function(name, noise):
    known, rng = h2ma.benchmark(name, 5), np.random.default_rng(0)

    def noisy(x):
        return known.evaluate(x) + noise * rng.normal(size=len(known.reference))

    problem = h2ma.Problem(noisy, known.lower, known.upper, jacobian=known.jacobian)
    assert not h2ma.minimize(problem, h2ma.H2MA("analytic", start="random"), 400).warnings


def test_a_front_cut_by_failures_names_constraints_and_a_harmless_region_does_not():
    def infinite_where(fails):
        return h2ma.Problem(lambda x: np.inf if fails(x) else spheres(x), [-2] * 3, [2] * 3, [4, 4])

    warned("constraints=g", infinite_where(lambda x: x[0] + x[1] > 1), budget=2000)
    harmless = h2ma.minimize(infinite_where(lambda x: x[0] > 1.3), budget=2000)
    assert harmless.failed_evaluations > 0 and harmless.hypervolume > 14.4


def test_wide_integer_bounds_are_doubted_only_where_they_do_harm():
    def problem(lower):
        return h2ma.Problem(lambda x: spheres(x / 5), [lower] * 2, [10**6] * 2, integer=True)

    assert h2ma.minimize(problem(-(10**6)), budget=1000).f.min(axis=0).tolist() == [0, 0]
    for algorithm in h2ma.H2MA(), h2ma.SPEA2():
        warned("so many whole values", problem(0), algorithm, 1000)


@pytest.mark.slow
def test_the_range_margin_keeps_the_ends_that_the_fixed_one_loses():
    problem = like_zdt1(lambda x: ZDT1.evaluate(x) * [1000, 1], [2000, 11])
    assert warned("f1 spans.*margin='range'", problem, h2ma.SMSEMOA()).hypervolume < 21_500
    assert h2ma.minimize(problem, h2ma.SMSEMOA(margin="range")).hypervolume > 21_650


@pytest.mark.parametrize("name", ["zdt1", "dtlz2"])
def test_the_range_margin_does_not_depend_on_the_units(name):
    plain = h2ma.benchmark(name, 4)
    scale = [1024, 1 / 64, 1][: len(plain.reference)]
    scaled = h2ma.Problem(lambda x: plain.evaluate(x) * scale, plain.lower, plain.upper)
    algorithm = h2ma.SMSEMOA(population=12, margin="range")
    one, other = (h2ma.minimize(problem, algorithm, 800).x for problem in (plain, scaled))
    np.testing.assert_array_equal(one, other)
    with pytest.raises(h2ma.InputError, match="margin must be fixed or range"):
        h2ma.SMSEMOA(margin=2)


@pytest.mark.parametrize("algorithm", [h2ma.H2MA(), h2ma.SPEA2(), h2ma.AdaptiveH2MA()])
@pytest.mark.parametrize(("size", "word"), [(1e300, "large"), (1e-300, "small")])
@pytest.mark.parametrize("is_given", [True, False])
@pytest.mark.filterwarnings("ignore::RuntimeWarning")  # NumPy's own, about the same overflow
def test_a_hypervolume_that_no_float_can_hold(algorithm, size, word, is_given):
    reference = [2 * size] * 2 if is_given else None
    problem = h2ma.Problem(lambda x: [size * x[0], size * (1 - x[0])], [0], [1], reference)
    with pytest.warns(h2ma.H2MAWarning, match=f"hypervolume is too {word} for a float"):
        h2ma.minimize(problem, algorithm, 100)
