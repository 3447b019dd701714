"""ZDT1, 2, 3, 4 and 6 with the paper's bounds and reference points."""

from functools import partial

import numpy as np

from h2ma._util.arrays import Array
from h2ma.problem.compiled_objectives import CompiledObjectives
from h2ma.problem.problem import Problem
from h2ma.testbed import landscapes, zdt_fronts, zdt_kernels
from h2ma.testbed.benchmark import Benchmark


def continuous_zdt(number: int, dimension: int, landscape: str = "paper") -> Benchmark:
    lower, upper, reference = np.zeros(dimension), np.ones(dimension), [2, 11]
    if number == 4:
        lower[1:], upper[1:], reference = -5, 5, [2, 2 + 50 * (dimension - 1)]
    form = landscapes.build(landscape, number, dimension)
    constants = form.constants(number)

    def jacobian(x: Array) -> Array:
        result = np.zeros((2, len(x)))
        zdt_kernels.jacobian(constants, np.ascontiguousarray(x, float), result)
        return result

    excess = CompiledObjectives(zdt_kernels.g_excess, constants, 1)
    values = CompiledObjectives(zdt_kernels.values, constants, 2)
    return Benchmark(
        Problem(values, lower, upper, reference, jacobian, batch=values),
        zdt_fronts.sample(number),
        partial(zdt_fronts.whole_hypervolume, number),
        partial(zdt_fronts.shortfall, number),
        lambda x: excess(x)[:, 0],
        partial(zdt_fronts.level, number),
        form.optimum,
    )


def shifted_zdt4(dimension: int, landscape: str = "paper") -> Benchmark:
    """ZDT4 with its optimum moved. Every landscape but the paper's has moved it already."""
    return continuous_zdt(4, dimension, "moved" if landscape == "paper" else landscape)
