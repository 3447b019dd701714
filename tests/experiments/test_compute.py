import weakref

import numpy as np
import pytest

import h2ma
from h2ma.algorithms.registry import ALGORITHMS
from h2ma.experiments.compute import compute
from tests.support import HAS_PYGMO, SMALL

SPEC = SMALL.run_spec("spea2", 0)


@pytest.mark.filterwarnings("ignore::h2ma.H2MAWarning")
@pytest.mark.parametrize("name", [name for name in ALGORITHMS if HAS_PYGMO or name != "nsga2"])
@pytest.mark.slow
def test_each_checkpoint_is_the_result_of_that_shorter_run(name):
    spec = SMALL.changed(problem="zdt6", budget=730, population=24).run_spec(name, 4)
    record = compute(spec)
    for evaluations, volume, *_ in record.table("trace"):
        short = h2ma.minimize(h2ma.zdt(6, 4), spec.build_algorithm(), int(evaluations), seed=4)
        np.testing.assert_array_equal(record.front(evaluations)[0], short.f)
        assert volume == short.hypervolume


def test_recorded_indicators_agree_with_pygmo_and_pymoo():
    pygmo = pytest.importorskip("pygmo")
    from pymoo.indicators.igd_plus import IGDPlus
    from pymoo.problems import get_problem

    result = h2ma.minimize(h2ma.zdt(1, 4), h2ma.SPEA2(), 400)
    _, volume, gap, distance, igd, points, *_ = compute(SPEC).table("trace")[-1]
    assert volume == pytest.approx(pygmo.hypervolume(result.f).compute([2, 11]))
    assert gap == pytest.approx(65 / 3 - volume)
    assert distance == pytest.approx(np.mean([pygmo.zdt(1, 4).p_distance(x) for x in result.x]))
    assert igd == pytest.approx(IGDPlus(get_problem("zdt1").pareto_front(1000))(result.f))
    assert points == len(result.f)


@pytest.mark.parametrize(
    ("table", "shorten"),
    [
        ("fronts", lambda record: record.trimmed()),
        ("fronts", lambda record: record.trimmed(final_front=False)),
        ("steps", lambda record: record.with_first_steps(1)),
    ],
)
def test_a_shortened_record_frees_the_rows_that_it_dropped(table, shorten):
    record = compute(SMALL.run_spec("h2ma", 0))
    record.tables[table] = record.tables[table].copy()  # so that it owns its memory
    whole = weakref.ref(record.tables[table])
    record = shorten(record)
    assert whole() is None
