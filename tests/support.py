import time
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
import pytest

import h2ma
from h2ma.algorithms.registry import ALGORITHMS
from h2ma.experiments.compute import compute
from h2ma.experiments.results import Results
from h2ma.experiments.spec import Experiment
from h2ma.paper.studies import preset

ROOT = Path(__file__).parent.parent
FIXTURES = ROOT / "tests" / "fixtures"
HAS_PYGMO = find_spec("pygmo") is not None
needs_pygmo = pytest.mark.skipif(not HAS_PYGMO, reason="pygmo is not installed")

BASELINES = [
    pytest.param(h2ma.NSGA2(population=20), id="nsga2", marks=needs_pygmo),
    pytest.param(h2ma.NSGA2(population=20, built_in=True), id="nsga2-built-in"),
    pytest.param(h2ma.SPEA2(population=20), id="spea2"),
    pytest.param(h2ma.SMSEMOA(population=20), id="sms1"),
    pytest.param(h2ma.SMSEMOA("domination_count", population=20), id="sms2"),
]
EVERY_ALGORITHM = [pytest.param(h2ma.H2MA(), id="h2ma"), *BASELINES]
SMALL = Experiment().changed(dimension=4, budget=400, runs=3, algorithms="h2ma,spea2,sms1")


def computed(study, imported=()):
    study = preset("comparison", study) if isinstance(study, Experiment) else study
    records = {}
    for spec in study.run_specs:
        first = records.get(spec._replace(seed=study.experiment.seed))
        records[spec] = first if first and not first.stochastic else compute(spec)
    return Results(study, records, imported)


@cache
def made_elsewhere():
    """A form, H2MA's run as another processor might have made it, and the run as it goes here.

    A step that is changed in its last digits has the effect of other rounding.
    """
    form = SMALL.changed(problem="zdt3", dimension=8, budget=3000)
    here = compute(form.run_spec("h2ma", 0))
    steps = (1e-8 * (1 + 1e-7 * k) for k in range(1, 40))
    others = (compute(form.changed(fd_step=step).run_spec("h2ma", 0)) for step in steps)
    gap = here.final("hypervolume_gap")
    return form, next(r for r in others if abs(r.final("hypervolume_gap") / gap - 1) > 0.01), here


def in_plotly(figure):
    """Raises ValueError for a property or a value that Plotly does not know."""
    return figure.plotly


def same_tables(one, other):
    return one.tables.keys() == other.tables.keys() and all(
        np.array_equal(one.table(name), other.table(name), equal_nan=True) for name in one.tables
    )


def central_differences(function, x, step=1e-6):
    columns = [(function(x + e) - function(x - e)) / (2 * step) for e in step * np.eye(len(x))]
    return np.array(columns).T


def wait_until(condition, seconds=120):
    """Gives the condition's first true value. The limit only keeps a fault from hanging a test."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.02)
    return value


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def is_at_rest(process):
    try:
        return process.cpu_percent(0.3) < 5 and process.status() != psutil.STATUS_RUNNING
    except psutil.NoSuchProcess:
        return True


def label_of(algorithm):
    return ALGORITHMS[algorithm].label if algorithm in ALGORITHMS else algorithm


def specs_of(experiment):
    return preset("comparison", experiment).run_specs


def made_up_traces(**gaps):
    """For each algorithm, a list of runs, each its gap at 2,000, 4,000 and so on."""
    rows = [
        (algorithm, seed, 2000 * (i + 1), 100 - gap, gap, gap, gap, gap)
        for algorithm, runs in gaps.items()
        for seed, run in enumerate(runs)
        for i, gap in enumerate(run)
    ]
    names = "algorithm seed evaluations hypervolume hypervolume_gap p_distance worst_p_distance"
    return pd.DataFrame(rows, columns=[*names.split(), "igd_plus"]).assign(
        label=lambda table: table["algorithm"].map(label_of),
        choice="",
        variant="main",
        problem="zdt1",
        deterministic=False,
        points=5,
        between_pieces=0,
    )


def without_pygmo(folder):
    """A PYTHONPATH under which every process fails to import pygmo."""
    (folder / "blocker").mkdir()
    (folder / "blocker" / "sitecustomize.py").write_text("import sys; sys.modules['pygmo'] = None")
    return str(folder / "blocker")
