"""ZDT1, 2, 3, 4 and 6 with the paper's bounds and reference points."""

from dataclasses import replace
from functools import partial

import numpy as np

from h2ma.arrays import Array
from h2ma.problems import zdt_fronts, zdt_kernels
from h2ma.problems.benchmark import Benchmark
from h2ma.problems.problem import Problem


def continuous_zdt(number: int, dimension: int) -> Benchmark:
    lower, upper, reference = np.zeros(dimension), np.ones(dimension), [2, 11]
    if number == 4:
        lower[1:], upper[1:], reference = -5, 5, [2, 2 + 50 * (dimension - 1)]

    def jacobian(x: Array) -> Array:
        return zdt_kernels.jacobian(number, np.array(x, dtype=float))

    problem = Problem(
        partial(zdt_kernels.values, number),
        lower,
        upper,
        reference,
        jacobian,
        batch=partial(zdt_kernels.batch_values, number),
    )
    return Benchmark(
        problem,
        zdt_fronts.sample(number),
        partial(zdt_fronts.whole_hypervolume, number),
        partial(zdt_fronts.shortfall, number),
        partial(zdt_kernels.batch_g_excess, number),
    )


def shifted_zdt4(dimension: int) -> Benchmark:
    """ZDT4 in the same box, with the optimum of x2..xn moved 0.5 to 2.5 off the centre."""
    rng = np.random.RandomState(0)  # unlike Generator, its streams are frozen across releases
    draws = rng.uniform(-2, 2, dimension)
    shift = draws + np.copysign(0.5, draws)
    shift[0] = 0
    centred = continuous_zdt(4, dimension)
    problem = Problem(
        lambda x: zdt_kernels.values(4, x - shift),
        centred.problem.lower,
        centred.problem.upper,
        centred.problem.reference,
        lambda x: zdt_kernels.jacobian(4, x - shift),
        batch=lambda x: zdt_kernels.batch_values(4, x - shift),
    )
    return replace(
        centred, problem=problem, p_distance=lambda x: zdt_kernels.batch_g_excess(4, x - shift)
    )
