"""ZDT5, the deceptive binary problem. Its dimension counts bit strings, as in its definition."""

import numpy as np

from h2ma.arrays import Array
from h2ma.compiled import kernel
from h2ma.problems.benchmark import Benchmark, sampled_hypervolume
from h2ma.problems.problem import Problem

FIRST_BITS = 30
OTHER_BITS = 5


@kernel
def _values(x: Array) -> Array:
    g = 0.0
    for start in range(FIRST_BITS, len(x), OTHER_BITS):
        ones = x[start : start + OTHER_BITS].sum()
        g += 1.0 if ones == OTHER_BITS else 2.0 + ones
    f1 = 1.0 + x[:FIRST_BITS].sum()
    return np.array([f1, g / f1])


def zdt5(dimension: int) -> Benchmark:
    best_g = dimension - 1
    bits = FIRST_BITS + OTHER_BITS * best_g
    reference = [FIRST_BITS + 2, 6 * best_g + 1]  # the paper's rule: upper bounds plus one
    problem = Problem(_values, np.zeros(bits), np.ones(bits), reference, integer=True)
    f1 = np.arange(1.0, FIRST_BITS + 2)
    front = np.column_stack([f1, best_g / f1])

    def shortfall(f: Array) -> Array:
        return np.maximum(best_g / np.clip(np.round(f[:, 0]), 1, f1[-1]) - f[:, 1], 1 - f[:, 0])

    def p_distance(x: Array) -> Array:
        return np.array([round(_values(row).prod()) - best_g for row in x], dtype=float)

    return Benchmark(
        problem, tuple(front[:, None]), sampled_hypervolume(front), shortfall, p_distance
    )
