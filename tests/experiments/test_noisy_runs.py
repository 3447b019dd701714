import moocore
import numpy as np
import pytest

import h2ma
from h2ma.experiments.compute import compute
from h2ma.experiments.spec import Experiment
from h2ma.storage.store import Store
from tests.support import needs_pygmo, specs_of

NOISY = Experiment().changed(dimension=4, budget=600, population=20, landscape="moved", noise=0.02)
NAMES = ["h2ma", pytest.param("nsga2", marks=needs_pygmo), "spea2", "sms1", "adaptive"]
WHOLE = 21 + 2 / 3  # ZDT1's front, from (2, 11)


def gap(f):
    return WHOLE - moocore.hypervolume(f, ref=[2, 11])


@pytest.mark.filterwarnings("ignore::h2ma.H2MAWarning")
@pytest.mark.parametrize("name", NAMES)
def test_every_score_uses_the_true_values(name):
    spec = NOISY.changed(fd_step=0.1).run_spec(name, 3)
    true, noisy = (h2ma.zdt(1, 4, landscape="moved", noise=s, seed=3) for s in (0, NOISY.noise))
    seen = []

    def watched(x):
        seen.append(x)
        return noisy.evaluate(x)

    problem = h2ma.Problem(watched, true.lower, true.upper, true.reference)
    result, record = h2ma.minimize(problem, spec.build_algorithm(), 600, 3), compute(spec)
    f = true.evaluate(result.x)
    assert not np.isclose(gap(result.f), gap(f))
    assert sorted(record.front(600)[0].tolist()) == sorted(f.tolist())
    assert record.column("trace", "hypervolume_gap")[-1] == pytest.approx(gap(f))
    assert record.column("totals", "gap_of_all_evaluated") == pytest.approx(
        gap(true.evaluate(seen))
    )
    if name == "h2ma":
        fixed = true.evaluate([step.end.x for step in result.steps if step.end])
        assert WHOLE - record.column("steps", "gain").sum() == pytest.approx(gap(fixed))


def test_a_noisy_run_never_answers_for_another_seed():
    experiment = NOISY.changed(algorithms="h2ma", noise=1e-14, budget=100, runs=2)
    first, store = specs_of(experiment)[0], Store(use_shipped=False)
    assert not compute(first._replace(noise=0.0)).stochastic
    store.add(first, compute(first))
    assert list(store.find(specs_of(experiment))) == [first]


@pytest.mark.parametrize("noise", [0, 0.02])
@pytest.mark.parametrize("name", NAMES)
@pytest.mark.slow
def test_a_rerun_gives_the_variables_behind_a_stored_front(name, noise):
    spec = NOISY.changed(noise=noise).run_spec(name, 1)
    stored, rerun = compute(spec), compute(spec, variables_at=(5, 250, 600))
    assert (list(stored.variables), list(rerun.variables)) == ([], [5, 250, 600])
    for evaluations, x in rerun.variables.items():
        f = stored.front(evaluations)[0]
        np.testing.assert_array_equal(spec.benchmark().problem.evaluate(x).reshape(-1, 2), f)
