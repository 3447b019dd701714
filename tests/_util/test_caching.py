import gc
import tracemalloc

import pytest

from h2ma._util.caching import cache_within
from h2ma.experiments.scoring import scorer_of
from h2ma.experiments.spec import PAPER
from h2ma.paper.studies import preset


def test_a_function_is_called_again_only_for_what_did_not_fit():
    calls = []

    @cache_within(megabytes=2, size=len)
    def make(name, size=900_000):
        calls.append(name)
        return bytes(size)

    for name in "abacab":
        make(name)
    assert "".join(calls) == "abcb"
    assert len(make("b", size=5)) == 5


def large_study(number):
    preset("claims", PAPER.changed(runs=1_000, seed=number)).run_specs  # noqa: B018


def large_problem(number):
    scorer_of(PAPER.changed(problem="quadratics", dimension=1_000 - number).run_spec("spea2", 0))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("ask", "times", "megabytes"), [(large_study, 8, 20), (large_problem, 3, 60)]
)
def test_asking_for_one_large_setting_after_another_does_not_fill_the_memory(ask, times, megabytes):
    tracemalloc.start()
    try:
        for number in range(times):
            ask(number)
        gc.collect()
        held, _ = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert held < megabytes * 1e6
