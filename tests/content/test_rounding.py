"""A view of one deterministic run states the range that rounding gives."""

import re

import numpy as np
import pytest

from h2ma.content import convergence, rounding
from h2ma.experiments.spec import PAPER
from h2ma.storage.store import Store
from tests.content.test_views import shipped


@pytest.mark.parametrize(
    "settings", [{"problem": "zdt3"}, {"landscape": "rotated-kink", "runs": 11}], ids=str
)
@pytest.mark.parametrize("shown", [0, 3])
def test_the_range_is_that_of_the_run_and_its_reruns(settings, shown):
    steps = [1e-8 * (1 + 1e-7 * k) for k in range(11)]
    specs = [PAPER.changed(fd_step=step, **settings).run_spec("h2ma", 0) for step in steps]
    gaps = [record.final("hypervolume_gap") for record in Store().find(specs).values()]
    results = shipped(fd_step=steps[shown], **settings)
    (note,) = rounding.notes(results)
    stated = re.search(r"gap of (\S+) to (\S+) \(median (\S+)\)", note.text).groups()
    assert len(gaps) == 11
    assert list(map(float, stated)) == pytest.approx(np.percentile(gaps, [0, 100, 50]), rel=5e-3)
    assert convergence.outcome(results).text.endswith("Rounding can change these numbers.")


@pytest.mark.parametrize("problem", ["zdt1", "zdt6"])
def test_nothing_is_said_where_rounding_decides_nothing(problem):
    results = shipped(problem=problem)
    assert not rounding.notes(results)
    assert "Rounding" not in convergence.outcome(results).text
