"""Tiny runs that compile every kernel. `python -m h2ma.running.warming` does so ahead of time."""

from collections.abc import Iterable

from h2ma.algorithms.registry import ALGORITHMS, OURS, SUBJECT
from h2ma.experiments.compute import compute
from h2ma.experiments.run_spec import RunSpec
from h2ma.experiments.spec import Experiment


def run_specs(algorithms: Iterable[str] = ALGORITHMS) -> list[RunSpec]:
    """SMS1 and SPEA2 go first, so that two workers do not compile the same kernels."""
    tiny = Experiment().changed(dimension=2, budget=1_200)
    names = sorted(algorithms, key=lambda name: name not in ("sms1", "spea2"))
    stalling = tiny.changed(problem="zdt6")  # so that the stochastic phases run too
    specs = [
        *(tiny.run_spec(name, 0) for name in names if name not in OURS),
        tiny.changed(gradient="analytic").run_spec(SUBJECT, 0),
        *(stalling.run_spec(name, 0) for name in names if name in (SUBJECT, *OURS)),
    ]
    return [spec.with_stand_in(spec.lacks_library) for spec in specs]


if __name__ == "__main__":
    for spec in run_specs():
        compute(spec)
