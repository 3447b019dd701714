"""An evaluation log of format 1 resumes without repeating a call.

Each fixture is from `minimize(problem([]), H2MA(mode), budget=60, seed=0, log=...)`.
"""

import shutil

import numpy as np
import pandas as pd
import pytest

import h2ma
from tests.support import FIXTURES

pytestmark = pytest.mark.filterwarnings("ignore::h2ma.H2MAWarning")

LOGGED, BUDGET = 60, 90


def problem(calls):
    """Two spheres in three variables. Each point that is evaluated is added to `calls`."""

    def objectives(x):
        calls.append(x.copy())
        return [sum(v * v for v in x), sum((v - 1) * (v - 1) for v in x)]

    return h2ma.Problem(
        objectives, [-2] * 3, [3] * 3, reference=[4, 4], jacobian=lambda x: [2 * x, 2 * (x - 1)]
    )


@pytest.mark.parametrize("mode", ["numeric", "analytic"])
def test_a_released_log_is_of_use_on_any_processor(mode, tmp_path):
    log = shutil.copytree(FIXTURES / "logs-v1", tmp_path / "logs") / f"{mode}.csv"
    before, calls = log.read_bytes(), []
    released = pd.read_csv(log, comment="#", dtype=str).map(float)[["f1", "f2"]].to_numpy()
    # A start that is off in its last digit stands in for another processor.
    log.write_bytes(before := before.replace(b"\n1,0.5,", b"\n1,0.5000000000000001,"))
    result = h2ma.minimize(problem(calls), h2ma.H2MA(mode), BUDGET, 0, log=log)
    assert "from an earlier release" in result.warnings[0]
    assert all((result.f <= f).all(axis=1).any() for f in released)
    assert len(calls) <= BUDGET - LOGGED + 2
    assert log.read_bytes().startswith(before)


@pytest.mark.parametrize("mode", ["numeric", "analytic"])
def test_a_released_log_resumes(mode, tmp_path):
    log = shutil.copytree(FIXTURES / "logs-v1", tmp_path / "logs") / f"{mode}.csv"
    released = pd.read_csv(log, comment="#", dtype=str).map(float)
    logged = released[["x1", "x2", "x3"]].to_numpy()
    unlogged, resumed = [], []
    expected = h2ma.minimize(problem(unlogged), h2ma.H2MA(mode), BUDGET, 0)
    np.testing.assert_allclose(unlogged[:LOGGED], logged, atol=1e-4)
    if not np.array_equal(unlogged[:LOGGED], logged):
        pytest.skip("this processor rounds otherwise than the one that wrote the log")

    result = h2ma.minimize(problem(resumed), h2ma.H2MA(mode), BUDGET, 0, log=log)
    np.testing.assert_array_equal(result.f, expected.f)
    # Two logged points are checked, and then each new point is called once.
    new = [x for x in dict.fromkeys(map(tuple, unlogged)) if x not in set(map(tuple, logged))]
    np.testing.assert_array_equal(resumed[2:], new)
    extended = pd.read_csv(log, comment="#", dtype=str).map(float)
    assert len(extended) == BUDGET
    pd.testing.assert_frame_equal(extended.loc[: LOGGED - 1, released.columns], released)
