"""Whether another platform explains the difference between a stored run and its rerun.

A changed last bit can send a run down another path. Such a run is then judged against the
spread of its family: the reruns of all seeds, and some extra witnesses.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from h2ma._util.arrays import Array
from h2ma.algorithms.registry import BASELINES
from h2ma.analysis.statistics import mann_whitney
from h2ma.experiments.record import Record
from h2ma.experiments.run_spec import RunSpec
from h2ma.paper.rounding import nudged, without_nudge

# A gap may lie this factor outside its family's range, at up to this factor sooner or later.
GAP_FACTOR, TIME_FACTOR = 3.0, 2.0
SIGNIFICANCE = 0.001
WITNESSES = 16


class Pair(NamedTuple):
    spec: RunSpec
    stored: Record
    rerun: Record


def witnesses(spec: RunSpec, stochastic: bool) -> list[RunSpec]:
    """Runs that differ from `spec` only by chance: in seed, or else in the last bits."""
    if spec.algorithm in BASELINES and spec.library is None:
        return []  # these use neither a library's search nor BLAS, and keep to their path
    if stochastic:
        return [spec._replace(seed=2**31 + k) for k in range(WITNESSES)]
    return list(nudged(without_nudge(spec), WITNESSES))  # so that reruns share their witnesses


def gaps(record: Record) -> Array:
    return record.column("trace", "hypervolume_gap")


def has_diverged(pair: Pair) -> bool:
    stored, rerun = (np.append(gaps(r), r.table("totals")) for r in (pair.stored, pair.rerun))
    return not np.allclose(stored, rerun, rtol=1e-6, atol=1e-10, equal_nan=True)


def implausible(
    diverged: Sequence[Pair], family: Sequence[Record], identical: int
) -> dict[RunSpec, str]:
    """The diverged runs that chance cannot explain. `identical` of the family matched exactly."""
    low, high = _envelope(family)
    stored_ends = np.array([gaps(pair.stored)[-1] for pair in diverged])
    rerun_ends = np.array([gaps(pair.rerun)[-1] for pair in diverged])
    shifted = mann_whitney(stored_ends, rerun_ends) < SIGNIFICANCE
    faults = {}
    for spec, stored, rerun in diverged:
        is_baseline, end = spec.algorithm in BASELINES, gaps(rerun)[-1]
        if is_baseline and identical >= len(diverged):
            faults[spec] = "it differs, although the platform reproduces the other seeds exactly."
        elif is_baseline and end and np.isclose(gaps(stored)[-1], end, rtol=1e-9, atol=0):
            faults[spec] = "it differs on the way and yet ends on the same value."
        elif ((gaps(stored) < low) | (gaps(stored) > high)).any():
            faults[spec] = f"its gap is over a factor of {GAP_FACTOR:g} outside that of the reruns."
        elif shifted:
            faults[spec] = "its group's final gaps are shifted from those of the reruns."
    return faults


def _envelope(family: Sequence[Record]) -> tuple[Array, Array]:
    counts = family[0].column("trace", "evaluations")
    curves = np.array([gaps(record) for record in family])
    near = (counts <= TIME_FACTOR * counts[:, None]) & (counts[:, None] <= TIME_FACTOR * counts)
    low = np.where(near, curves.min(axis=0), np.inf).min(axis=1)
    high = np.where(near, curves.max(axis=0), 0).max(axis=1)
    return low / GAP_FACTOR, high * GAP_FACTOR
