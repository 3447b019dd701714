import numpy as np
import pandas as pd
import pytest

import h2ma
from tests.support import EVERY_ALGORITHM

ALGORITHMS = [
    *EVERY_ALGORITHM,
    pytest.param(h2ma.H2MA("analytic"), id="analytic"),
    pytest.param(h2ma.AdaptiveH2MA(), id="adaptive"),
    pytest.param(h2ma.AdaptiveH2MA("analytic"), id="adaptive-analytic"),
]
quiet = pytest.mark.filterwarnings("ignore::h2ma.H2MAWarning")


class Simulation:
    """It fails in a band, and its Jacobian relies on the call before it."""

    def __init__(self, shift=1.0):
        self.shift, self.points, self.jacobians = shift, [], 0

    def __call__(self, x):
        self.points.append(tuple(x))
        self.x = x
        return None if 0.2 < x[0] < 0.3 else [x @ x, (x - self.shift) @ (x - self.shift)]

    def jacobian(self, _):
        self.jacobians += 1
        return [2 * self.x, 2 * (self.x - self.shift)]

    def problem(self, upper=2, **options):
        return h2ma.Problem(self, [-2] * 3, [upper] * 3, jacobian=self.jacobian, **options)


def shifted(shift, **options):
    return h2ma.Problem(lambda x: [x @ x, (x - shift) @ (x - shift)], [-2] * 3, [2] * 3, **options)


def assert_same(result, expected):
    for name in "x", "f", "g", "evaluations", "failed_evaluations", "hypervolume":
        np.testing.assert_array_equal(getattr(result, name), getattr(expected, name))


def table(log):
    return pd.read_csv(log, comment="#", dtype=str).map(float)  # which is exact


def logged_points(log):
    return set(map(tuple, table(log).filter(regex="^x").to_numpy()))
