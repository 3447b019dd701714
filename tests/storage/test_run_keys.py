"""Each preset study derives the runs that it did when bundles and caches were written.

`run-keys.json` lists studies, each with the number of its runs and a digest of their sorted keys.
It was computed by the release that first wrote bundles of version 3.
"""

import hashlib
import json
from dataclasses import replace

import pytest

from h2ma.algorithms.registry import ALGORITHMS
from h2ma.experiments.spec import Experiment
from h2ma.experiments.sweep import sweep_study
from h2ma.sharing import stored_study
from tests.support import FIXTURES

RELEASED = json.loads((FIXTURES / "run-keys.json").read_text())


def run_specs(kind, settings, edition=2, sweep=None):
    experiment = Experiment().changed(**settings)
    if kind == "sweep":
        return sweep_study(experiment, sweep).run_specs
    return stored_study.from_json(
        {"kind": kind, "settings": settings, "edition": edition}
    ).run_specs


@pytest.fixture(autouse=True)
def _released_revisions(monkeypatch):
    """A new revision rightly gives an algorithm's runs new keys."""
    for name, revision in RELEASED["revisions"].items():
        monkeypatch.setitem(ALGORITHMS, name, replace(ALGORITHMS[name], revision=revision))


@pytest.mark.parametrize("case", RELEASED["studies"], ids=lambda case: case["name"])
def test_a_study_derives_the_released_run_keys(case):
    keys = sorted({spec.key for spec in run_specs(**case["study"])})
    digest = hashlib.sha256(" ".join(keys).encode()).hexdigest()[:16]
    assert (len(keys), digest) == (case["runs"], case["digest"])
