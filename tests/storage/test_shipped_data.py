import numpy as np
import pytest

from h2ma.experiments.compute import compute
from h2ma.experiments.results import Results, pick
from h2ma.experiments.spec import PAPER
from h2ma.paper import shipping
from h2ma.paper.studies import preset
from h2ma.sharing import verify
from h2ma.storage import shipped
from h2ma.storage.store import Store
from h2ma.testbed.registry import PAPER_PROBLEMS

STALE = "data/ is stale. Raise the revision of what changed, then run 'make data'."


def stored(study):
    return Results(study, Store().find(study.run_specs))


def test_it_is_under_20_mb_and_has_every_run_of_the_paper():
    assert sum(path.stat().st_size for path in shipped.FOLDER.iterdir()) < 20_000_000
    for study in shipping.paper_studies(PAPER):
        assert not stored(study).missing, STALE


@pytest.mark.parametrize("problem", PAPER_PROBLEMS)
def test_the_default_views_have_their_fronts_and_variables(problem):
    experiment = PAPER.changed(problem=problem)
    results = stored(preset("comparison", experiment))
    for record in (pick(runs, "median").record for runs in results.runs.values()):
        assert record.complete
        f = experiment.benchmark().problem.evaluate(record.variables[20_000])
        np.testing.assert_allclose(f, record.front(20_000)[0], rtol=1e-9, atol=1e-12)
    assert len(results.records[experiment.run_spec("h2ma", 0)].table("moves")) > 20


@pytest.mark.parametrize("contender", ["numeric", "literal"])
def test_a_deterministic_run_on_the_map_is_whole(contender):
    results = stored(preset("landscapes", PAPER))
    first = [results.records_of(cell)[0] for cell in results.cells(contender=contender)]
    deterministic = [record for record in first if not record.stochastic]
    assert len(deterministic) > 15
    for record in deterministic:
        assert len(record.front(20_000)[0]) == record.final("points")
        assert len(record.table("moves")) == len(record.table("steps"))


@pytest.mark.slow
@pytest.mark.parametrize(
    "study",
    [
        *(preset("comparison", PAPER.changed(problem=p, seed=97, runs=3)) for p in PAPER_PROBLEMS),
        preset("comparison", PAPER.changed(algorithms="h2ma", gradient="analytic", runs=1)),
        preset("comparison", PAPER.changed(problem="zdt4-shifted", runs=3)),
        preset("comparison", PAPER.changed(problem="zdt3", algorithms="adaptive", runs=2)),
    ],
    ids=lambda study: study.experiment.problem,
)
def test_a_sample_recomputes(study):
    """Bit for bit on the platform that made it; by `h2ma verify`'s tolerances on another."""
    results = stored(study)
    specs = verify.rerunnable(results)
    reruns = {spec: compute(spec) for spec in specs}
    if verify.compare(results, reruns).faults:  # only then are the witnesses worth their time
        reruns |= {spec: compute(spec) for spec in verify.choose(results) if spec not in reruns}
    outcome = verify.compare(results, reruns)
    assert specs
    assert outcome.outcome != verify.DIFFERENT, [STALE, *outcome.details]
    # Rounding needs time to grow, so on any platform our own baselines still agree early on.
    for spec in (s for s in specs if s.algorithm in ("spea2", "sms1", "sms2")):
        early = (record.table("trace")[:3] for record in (results.records[spec], reruns[spec]))
        np.testing.assert_allclose(*early, rtol=1e-6, err_msg=STALE)
