"""Every speed and memory target, beside its peer, with warm kernels. Exits 1 on a miss.

Takes about 20 minutes. Name sections to run only those: `algorithms analytic scaling upload` are
the library's, and the others come from `benchmarks.dashboard` and `benchmarks.hosting`.
"""

import io
import subprocess
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pygmo
from pymoo.algorithms.moo.sms import SMSEMOA
from pymoo.algorithms.moo.spea2 import SPEA2

from benchmarks import dashboard, hosting
from benchmarks.server import CHECKOUT, importing_from
from benchmarks.targets import (
    LIKE_OURS,
    Row,
    against,
    main,
    pymoo_seconds,
    released_checkout,
    reported,
    timed,
    yardstick,
)
from h2ma.algorithms.registry import ALGORITHMS
from h2ma.experiments.compute import compute
from h2ma.experiments.spec import Experiment
from h2ma.importing.files import read_tables
from h2ma.importing.points import read_points
from h2ma.importing.scored import score_files

# Only public names, so that every release can run it.
_ANALYTIC_RUN = """
import time
import h2ma
h2ma.minimize(h2ma.zdt(1), h2ma.H2MA("analytic"), 400)
started = time.perf_counter()
h2ma.minimize(h2ma.zdt(1), h2ma.H2MA("analytic"), 20_000)
print(time.perf_counter() - started)
"""


def ours(algorithm: str, repeats: int = 5, **settings: object) -> float:
    """One run as a worker does it, recording included."""
    experiment = Experiment().changed(**settings)
    compute(experiment.changed(budget=400).run_spec(algorithm, 0))
    return timed(lambda: compute(experiment.run_spec(algorithm, 0)), repeats)


def bare_pygmo() -> None:
    pygmo.algorithm(pygmo.nsga2(gen=199, seed=0)).evolve(
        pygmo.population(pygmo.zdt(1, 30), 100, seed=0)
    )


def algorithms() -> Iterator[Row]:
    sms = pymoo_seconds(SMSEMOA(n_offsprings=1, **LIKE_OURS), 1)
    for name, peer, peer_seconds, factor in [
        ("sms1", "SMS-EMOA", sms, None),
        ("sms2", "SMS-EMOA", sms, None),
        ("spea2", "SPEA2", pymoo_seconds(SPEA2(**LIKE_OURS), 3), 40),
        ("h2ma", "NSGA-II", yardstick(), 4),
    ]:
        seconds = ours(name)
        beside = f"{peer_seconds / seconds:.1f}x faster than pymoo's {peer} ({peer_seconds:.1f} s)"
        target, met = (f"{factor}x", peer_seconds >= factor * seconds) if factor else ("", True)
        yield Row(ALGORITHMS[name].label, f"{seconds:.3f} s", beside, target, met)
    bare, seconds = timed(bare_pygmo, 5), ours("nsga2")
    beside = f"{seconds / bare:.2f}x the time of bare pygmo ({bare:.3f} s)"
    yield Row("NSGA-II", f"{seconds:.3f} s", beside, "within 1.25x", seconds <= 1.25 * bare)


def _analytic_seconds(checkout: Path) -> float:
    command = [sys.executable, "-c", _ANALYTIC_RUN]
    return float(subprocess.check_output(command, env=importing_from(checkout)))


def analytic() -> Iterator[Row]:
    yield reported("H2MA, analytic", ours("h2ma", gradient="analytic"))
    if release := released_checkout():
        turns = [(_analytic_seconds(CHECKOUT), _analytic_seconds(release)) for _ in range(7)]
        now, then = zip(*turns, strict=True)
        yield against("H2MA, analytic, through `minimize`", now, "the release", then, 1)


def scaling() -> Iterator[Row]:
    cases = [(name, "numeric") for name in ALGORITHMS]
    for name, gradient in [("h2ma", "analytic"), *cases]:
        run = partial(ours, name, 3, gradient=gradient)
        base, budget, dimension = run(), run(budget=200_000), run(dimension=300)
        label = f"H2MA, {gradient}" if name == "h2ma" else ALGORITHMS[name].label
        yield Row(
            f"{label}: 10x budget; 10x dimension",
            f"{budget:.2f} s; {dimension:.2f} s",
            f"{budget / base:.1f}x; {dimension / base:.1f}x its own {base:.2f} s",
            "15x",
            max(budget, dimension) <= 15 * base,
        )


def upload() -> Iterator[Row]:
    rows = np.arange(2_000_000)
    f1, above = np.random.default_rng(0).random((2, len(rows)))
    table = {"run": rows // 20_000, "evaluations": rows % 20_000 + 1, "f1": f1, "f2": 1 + above}
    content = pd.DataFrame(table).to_csv(index=False).encode()
    peer = timed(lambda: pd.read_csv(io.BytesIO(content)))
    seconds = timed(
        lambda: score_files(read_points(read_tables([("big.csv", content)]), Experiment()))
    )
    beside = f"{seconds / peer:.1f}x pandas' bare `read_csv`"
    yield Row(
        "Reading and scoring 100 runs of 20,000 rows",
        f"{seconds:.2f} s",
        beside,
        "10 s",
        seconds <= 10,
    )


SECTIONS = (algorithms, analytic, scaling, upload)

if __name__ == "__main__":
    main(__doc__, (*SECTIONS, *dashboard.SECTIONS, *hosting.SECTIONS))
