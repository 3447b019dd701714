"""ZDT5, the deceptive binary problem. Its dimension counts bit strings, as in its definition."""

from functools import partial

import moocore
import numpy as np

from h2ma._util.arrays import Array
from h2ma.problem.compiled_objectives import CompiledObjectives
from h2ma.problem.problem import Problem
from h2ma.testbed.benchmark import Benchmark

FIRST_BITS = 30
OTHER_BITS = 5


def _values(_: Array, x: Array, f: Array) -> None:
    f1, g, ones = 1.0, 0.0, 0.0
    for i in range(len(x)):
        if i < FIRST_BITS:
            f1 += x[i]
            continue
        ones += x[i]
        if (i + 1 - FIRST_BITS) % OTHER_BITS == 0:
            g += 1.0 if ones == OTHER_BITS else 2.0 + ones
            ones = 0.0
    f[0], f[1] = f1, g / f1


def zdt5(dimension: int) -> Benchmark:
    best_g = dimension - 1
    bits = FIRST_BITS + OTHER_BITS * best_g
    reference = [FIRST_BITS + 2, 6 * best_g + 1]  # the paper's rule: upper bounds plus one
    values = CompiledObjectives(_values, np.empty(0), 2)
    problem = Problem(values, np.zeros(bits), np.ones(bits), reference, integer=True, batch=values)
    f1 = np.arange(1.0, FIRST_BITS + 2)
    front = np.column_stack([f1, best_g / f1])

    def shortfall(f: Array) -> Array:
        return np.maximum(best_g / np.clip(np.round(f[:, 0]), 1, f1[-1]) - f[:, 1], 1 - f[:, 0])

    def p_distance(x: Array) -> Array:
        return values(x).prod(axis=1).round() - best_g

    whole_hypervolume = partial(moocore.hypervolume, front)
    return Benchmark(problem, tuple(front[:, None]), whole_hypervolume, shortfall, p_distance)
