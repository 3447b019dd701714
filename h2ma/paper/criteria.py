"""The test behind each claim, on one problem's runs."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from h2ma._util.arrays import Array
from h2ma._util.wording import counted, listed, number, numbers, place, times
from h2ma.analysis.gradients import NO_LEVELS, Levels
from h2ma.experiments.checkpoints import interval
from h2ma.experiments.record import Record

HOLDS, IN_PART, FAILS, UNTESTED = "holds", "holds in part", "does not hold", "not tested"
BEST_TO_WORST = (HOLDS, IN_PART, FAILS)
# "Zero, or close to zero due to numerical issues."
ZERO_DISTANCE = 1e-6
WHERE = "{where}"
ABOUT = 1.5  # a saving counts as "about n-fold" within this factor
_GAP, _LEAD = "a final gap of {}", "a lead at {} checkpoints"


class Finding(NamedTuple):
    """One claim on one problem.

    Attributes:
        remark: a clause with the deciding number. `WHERE` in it stands for, say, "on ZDT1".
        severity: of two equal verdicts, the higher is the worse.
        options: those under which the claim's page shows it.
        measures: the deciding numbers, each by a phrase in which `{}` stands for its range. An
            `int` counts contests won, so that any change in it matters.
        rounding: the ranges of those measures, if it is the median of reruns that differ much.
        dissenting: how many of those reruns give another verdict.
    """

    verdict: str
    numbers: dict[str, Any]
    remark: str
    severity: float = 0.0
    options: Mapping[str, str] = {}
    measures: Mapping[str, float] = {}
    rounding: str = ""
    dissenting: int = 0


@dataclass(frozen=True)
class Evidence:
    """One problem's runs, the baselines' by label. They are compared by the column `gap`."""

    problem: str
    dimension: int
    own: Sequence[Record]
    baselines: Mapping[str, Sequence[Record]]
    levels: Levels = NO_LEVELS
    gap: str = "hypervolume_gap"

    @property
    def evaluations(self) -> Array:
        return self.own[0].column("trace", "evaluations")

    @property
    def paper_checkpoints(self) -> Any:
        """A mask of `evaluations`."""
        return self.evaluations >= interval(int(self.evaluations[-1]))

    @property
    def switches(self) -> Array:
        """When each H2MA run turned stochastic; NaN if it never did."""
        return np.array([record.column("totals", "stochastic_from")[0] for record in self.own])

    def ours(self, column: str) -> Array:
        """One row a run, and one column a checkpoint."""
        return np.array([record.column("trace", column) for record in self.own])

    def gaps(self) -> tuple[Array, list[Array]] | None:
        """H2MA's and each baseline's, at the paper's checkpoints; None if any is unknown."""
        if not self.own or not self.baselines:
            return None
        mask = self.paper_checkpoints
        ours, *theirs = (
            np.array([record.column("trace", self.gap) for record in records])[:, mask]
            for records in (self.own, *self.baselines.values())
        )
        return None if any(np.isnan(gaps).any() for gaps in (ours, *theirs)) else (ours, theirs)


def combined(verdicts: Sequence[str]) -> str:
    """Holds if all do, and does not hold if none does even in part."""
    distinct = set(verdicts) or {UNTESTED}
    return distinct.pop() if len(distinct) == 1 else IN_PART


def _verdict(*conditions: Any) -> str:
    """Holds if all the conditions are true, and holds in part if some are."""
    return combined([HOLDS if condition else FAILS for condition in conditions])


def _log_ratio(ours: float, theirs: float) -> float:
    return math.log(max(ours, 1e-14) / max(theirs, 1e-14))


def margin(finding: Finding) -> float:
    """For `higher_hypervolume`: how many times the larger of the two median gaps is the smaller."""
    return math.exp(abs(finding.severity))


def higher_hypervolume(evidence: Evidence) -> Finding | None:
    if not (gaps := evidence.gaps()):
        return None
    ours, theirs = np.median(gaps[0][:, -1]), np.array([np.median(g[:, -1]) for g in gaps[1]])
    measured = {
        "H2MA's median gap": ours,
        "Best baseline": list(evidence.baselines)[theirs.argmin()],
        "Its median gap": theirs.min(),
    }
    rank, among = 1 + int((theirs <= ours).sum()), len(theirs) + 1
    remark = f"H2MA ends {place(rank, among)} of {among} algorithms {WHERE}"
    severity = _log_ratio(ours, theirs.min())
    return Finding(_verdict(rank == 1), measured, remark, severity, measures={_GAP: ours})


def worst_beats_best(evidence: Evidence) -> Finding | None:
    if not (gaps := evidence.gaps()):
        return None
    worst, best = gaps[0].max(axis=0), np.vstack(gaps[1]).min(axis=0)
    ahead = worst < best
    stays_ahead = np.minimum.accumulate(ahead[::-1])[::-1]
    since = evidence.evaluations[evidence.paper_checkpoints][stays_ahead]
    measured = {
        "H2MA's worst final gap": worst[-1],
        "Baselines' best final gap": best[-1],
        "Ahead from evaluation": int(since[0]) if len(since) else "not at the end",
    }
    if ahead.all():
        remark = f"H2MA's worst run is ahead at all {len(ahead)} checkpoints {WHERE}"
    elif len(since):
        remark = f"{WHERE} its worst run stays ahead only from {since[0]:,.0f} evaluations on"
    else:
        remark = f"H2MA's worst run ends behind the baselines' best {WHERE}"
    severity = _log_ratio(worst[-1], best[-1])
    verdict, measures = _verdict(ahead[-1], ahead.all()), {_LEAD: int(ahead.sum()), _GAP: worst[-1]}
    return Finding(verdict, measured, remark, severity, measures=measures)


def generally_better(evidence: Evidence) -> Finding | None:
    gaps, final = evidence.gaps(), higher_hypervolume(evidence)
    if not gaps or not final:
        return None
    ours, theirs = np.median(gaps[0], axis=0), np.array([np.median(g, axis=0) for g in gaps[1]])
    ranks = 1 + (theirs <= ours).sum(axis=0)
    ahead = ranks == 1
    share = f"{ahead.sum()} of {len(ahead)}"
    final_place = f"{place(ranks[-1], len(theirs) + 1)} of {len(theirs) + 1}"
    return Finding(
        _verdict(ahead.mean() > 0.5),
        {"Checkpoints ahead of all": share, "Final rank": int(ranks[-1]), **final.numbers},
        f"H2MA leads at {share} checkpoints, and ends {final_place} algorithms",
        -ahead.mean(),
        measures={_LEAD: int(ahead.sum()), "a final rank of {}": int(ranks[-1]), **final.measures},
    )


def on_the_front(evidence: Evidence) -> Finding | None:
    if not evidence.ours("points").any():
        return None
    worst = np.nanmax(evidence.ours("worst_p_distance"))
    # Where a version 1 bundle kept no points, its count between the pieces is all that is known.
    counts = np.fmax(evidence.ours("dominated"), evidence.ours("between_pieces")).max(axis=0)
    dominated = int(counts.max())
    measured = {"Largest g − 1": worst, "Most solutions that the front dominates": dominated}
    measures = {"{} dominated solutions": float(dominated)}
    if worst > ZERO_DISTANCE:
        remark = f"a solution lies off the front {WHERE}, at a P-distance of {number(worst)}"
        return Finding(FAILS, measured, remark, worst, measures=measures)
    if dominated:
        when = evidence.evaluations[counts.argmax()]
        remark = (
            f"{WHERE} the true front dominates {counted(dominated, 'solution')} after "
            f"{counted(int(when), 'evaluation')}"
        )
        return Finding(IN_PART, measured, remark, dominated, {"at": f"{when:.0f}"}, measures)
    return Finding(HOLDS, measured, f"every solution is on the front {WHERE}", measures=measures)


def never_stochastic(evidence: Evidence) -> Finding | None:
    if not evidence.own:
        return None
    turned = np.isfinite(evidence.switches)
    outcomes = max(len(set(column)) for column in evidence.ours("hypervolume").T.tolist())
    share = f"{turned.sum()} of {len(turned)}"
    remark = f"H2MA turns to stochastic search in {share} runs {WHERE}"
    if not turned.any():
        remark += ", and all give the same result" if outcomes == 1 else ", but the results differ"
    return Finding(
        _verdict(not turned.any(), outcomes == 1),
        {"Runs that turn stochastic": share, "Distinct results": outcomes},
        remark,
        turned.mean(),
    )


def stochastic_on_zdt6(evidence: Evidence) -> Finding | None:
    # A run with no solution has no distance.
    ours, *rivals = (
        [d for record in records if not np.isnan(d := record.final("p_distance"))]
        for records in (evidence.own, *evidence.baselines.values())
    )
    if not ours or not any(rivals):
        return None
    switch = np.sort(np.nan_to_num(evidence.switches, nan=np.inf))[len(evidence.own) // 2]
    quartile, median = np.percentile(ours, 75), np.median(ours)
    theirs = min(np.median(distances) for distances in rivals if distances)
    measured = {
        "Stochastic from evaluation": int(switch) if np.isfinite(switch) else "never",
        "P-distance, 75th percentile": quartile,
        "H2MA's median": median,
        "Best baseline's median": theirs,
    }
    verdict = _verdict(
        switch <= evidence.evaluations[-1] / 10, quartile <= ZERO_DISTANCE, median < theirs
    )
    switches = "never switches"
    if np.isfinite(switch):
        switches = f"switches after {counted(int(switch), 'evaluation')}"
    upper, middle, rival = numbers(quartile, median, theirs)
    remark = (
        f"the median run {switches}, and the final P-distance is {upper} at the 75th percentile "
        f"and {middle} at the median, against the best baseline's {rival}"
    )
    return Finding(verdict, measured, remark, quartile)


def analytic_saving(evidence: Evidence) -> Finding | None:
    # A level that only the analytic run reaches says nothing; one that it misses counts against it.
    known = evidence.levels.ratio[np.isfinite(evidence.levels.numeric)]
    if not len(known):
        return None
    ratios, n = np.nan_to_num(known), evidence.dimension
    median = np.median(ratios)
    missed = int(np.isnan(known).sum())
    measured = {
        "Median ratio": median,
        "Lowest": ratios.min(),
        "Highest": ratios.max(),
        "Levels that analytic misses": missed,
    }
    remark = f"{WHERE} the saving is {times(median)}-fold"
    verdict = _verdict(n / ABOUT <= median <= n * ABOUT)
    if evidence.problem == "zdt3":
        verdict = _verdict(median >= n / 2, ratios.min() >= n / 2)
        remark += f" at the median and {times(ratios.min())}-fold at its lowest"
    if missed:
        remark += f", and the analytic run misses {missed} of {len(known)} hypervolume levels"
    measures = {"a median saving of {} times": median}
    return Finding(verdict, measured, remark, abs(_log_ratio(median, n)), measures=measures)


def order_of_savings(findings: Sequence[Finding]) -> Finding:
    """`findings` are those of ZDT1 to ZDT4."""
    one, two, three, four = medians = [finding.numbers["Median ratio"] for finding in findings]
    names = [f"ZDT{i + 1}" for i in np.argsort(medians)]
    return Finding(
        _verdict(min(one, four) > max(two, three), three < min(one, two, four)),
        {"Gains most": names[-1], "Gains least": names[0]},
        f"the savings on ZDT1 to ZDT4 are {listed(map(times, medians))} times, so {names[-1]} "
        f"gains most and {names[0]} least",
    )
