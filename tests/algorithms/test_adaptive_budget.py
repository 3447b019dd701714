"""More budget never gives Adaptive H2MA less hypervolume."""

import numpy as np
import pytest

import h2ma
from h2ma.algorithms.adaptive import front, surrogate
from h2ma.algorithms.minimize import Run

pytestmark = pytest.mark.filterwarnings("ignore::h2ma.H2MAWarning")


def distances(centres, **options):
    """Squared distances to some centres in the unit box."""
    variables = centres.shape[1]
    return h2ma.Problem(
        lambda x: ((x - centres) ** 2).sum(1),
        np.zeros(variables),
        np.ones(variables),
        reference=np.full(len(centres), 4.0),
        jacobian=lambda x: 2 * (x - centres),
        **options,
    )


def after_each_evaluation(problem, algorithm, budget, seed):
    results = []
    last = h2ma.minimize(
        problem, algorithm, budget, seed, callback=results.append, callback_every=1
    )
    return [*results, last]


def assert_never_falls(results):
    volumes = np.array([result.hypervolume for result in results])
    assert volumes[-1] > volumes[0]
    assert (np.diff(volumes) >= -1e-12 * volumes[-1]).all()


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.slow
def test_it_never_falls_however_often_the_archive_is_thinned(seed, monkeypatch):
    monkeypatch.setattr(front, "MEMBERS", 20)
    monkeypatch.setattr(front, "_REGIONS", 150)
    monkeypatch.setattr(surrogate, "_STEPS", 10)
    rng = np.random.default_rng(seed)
    options = {"constraints": lambda x: [x[0] + x[1] - 0.9]} if seed % 3 == 1 else {}
    problem = distances(rng.random((2 + seed % 4, 4)), **options)
    algorithm = h2ma.AdaptiveH2MA("analytic" if seed % 3 == 2 else "numeric")
    results = after_each_evaluation(problem, algorithm, 250, seed)
    assert_never_falls(results)
    assert len(results[-1].f) <= 20
    budget = rng.integers(50, 250)
    shorter = h2ma.minimize(problem, algorithm, budget, seed)
    np.testing.assert_array_equal(shorter.f, results[budget - 1].f)


def test_it_never_falls_after_a_lucky_probe():
    """ZDT1 is infinitely steep at one end, so even a step of 1e-8 there adds a visible volume."""
    assert_never_falls(after_each_evaluation(h2ma.zdt(1), h2ma.AdaptiveH2MA(), 300, 0))


def test_it_never_falls_with_ten_objectives(monkeypatch):
    monkeypatch.setattr(front, "_REGIONS", 3_000)  # so that it is soon full, of few points
    monkeypatch.setattr(surrogate, "_STEPS", 10)
    problem, budgets = distances(np.eye(10)), range(20, 201, 20)

    def results(in_hand):
        return [Run(problem, h2ma.AdaptiveH2MA(), b, 0, in_hand=in_hand).finish() for b in budgets]

    assert_never_falls(results(in_hand=False))
    assert np.diff([result.hypervolume for result in results(in_hand=True)]).min() < 0
