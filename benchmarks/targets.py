"""What the speed benchmarks share: timing, the yardstick, and the table of targets."""

import argparse
import os
import statistics
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.optimize import minimize
from pymoo.problems import get_problem

from benchmarks.output import print_table
from h2ma.experiments.provenance import this_platform

# pymoo looks for duplicate offspring unless told not to, and ours never do.
LIKE_OURS = {"pop_size": 100, "eliminate_duplicates": False}


class Row(NamedTuple):
    subject: str
    measured: str
    beside: str
    target: str
    met: bool


def timed(action: Callable[[], object], repeats: int = 1) -> float:
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        action()
        times.append(time.perf_counter() - started)
    return statistics.median(times)


Section = Callable[[], Iterator[Row]]


def pymoo_seconds(algorithm: Any, repeats: int) -> float:
    problem = get_problem("zdt1", n_var=30)
    minimize(problem, algorithm, ("n_eval", 300), seed=0)
    return timed(lambda: minimize(problem, algorithm, ("n_eval", 20_000), seed=0), repeats)


@cache
def yardstick() -> float:
    return pymoo_seconds(NSGA2(**LIKE_OURS), 3)


def within(subject: str, seconds: float, limit: float) -> Row:
    """For a job that no peer does."""
    return Row(subject, f"{seconds:.2f} s", "", f"{limit:g} s", seconds <= limit)


def reported(subject: str, seconds: float, beside: str = "") -> Row:
    """For a figure that has no target."""
    return Row(subject, f"{seconds:.2f} s", beside, "", True)


def against(
    subject: str, ours: Sequence[float], peer: str, its: Sequence[float], limit: float | None
) -> Row:
    """The ratio of two medians, from measurements that took turns."""
    seconds, peer_seconds = statistics.median(ours), statistics.median(its)
    beside = f"{seconds / peer_seconds:.2f}x {peer} ({peer_seconds:.2f} s)"
    if limit is None:
        return reported(subject, seconds, beside)
    return Row(subject, f"{seconds:.2f} s", beside, f"{limit:g}x", seconds <= limit * peer_seconds)


def released_checkout() -> Path | None:
    """The checkout of an earlier release that `H2MA_RELEASE` names, which we must not trail."""
    return Path(name).resolve() if (name := os.environ.get("H2MA_RELEASE")) else None


def _met(row: Row) -> str:
    if not row.target:
        return ""
    return "yes" if row.met else "**no**"


def main(description: str | None, sections: Sequence[Section]) -> None:
    """Run the sections that the command line names, or all of them. Exits 1 on a miss."""
    by_name = {section.__name__: section for section in sections}
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("sections", nargs="*", metavar="|".join(by_name))
    chosen = parser.parse_args().sections or list(by_name)
    if unknown := set(chosen) - set(by_name):
        parser.error(f"no such section: {', '.join(unknown)}")
    print(", ".join(f"{name} {value}" for name, value in this_platform().items()), end="\n\n")
    results = [row for name in chosen for row in by_name[name]()]
    header = ["", "Measured", "Beside", "Target", "Met"]
    print_table(header, ([*row[:-1], _met(row)] for row in results))
    sys.exit(not all(row.met for row in results))
