"""Which runs are shipped in `data/`, and how much of each."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from pathlib import Path

from h2ma.algorithms.registry import BASELINES, OURS, SUBJECT
from h2ma.analysis.gradients import Curve
from h2ma.experiments.cell import Cell
from h2ma.experiments.compute import compute
from h2ma.experiments.record import Record
from h2ma.experiments.results import Results, pick
from h2ma.experiments.run_spec import FIRST_DEFAULTS, RunSpec
from h2ma.experiments.spec import Experiment
from h2ma.experiments.study import Study, comparison
from h2ma.experiments.sweep import OPENING_SWEEP, sweep_study
from h2ma.paper.choices import SIDE_RUNS
from h2ma.paper.rounding import is_analytic_rerun
from h2ma.paper.studies import preset
from h2ma.running import memory
from h2ma.storage import shipped
from h2ma.storage.record_tables import stored_spec
from h2ma.testbed.registry import PAPER_PROBLEMS

_ComputeAll = Callable[[list[RunSpec]], dict[RunSpec, Record]]
_ROUNDING = 1e-9  # between a hypervolume and the sum of its steps' gains


def paper_studies(experiment: Experiment) -> list[Study]:
    kinds = "claims", "gradients", "fairness", "landscapes"
    studies = [
        *(preset(kind, experiment) for kind in kinds),
        sweep_study(experiment, OPENING_SWEEP),
    ]
    five = experiment.changed(problem=PAPER_PROBLEMS)
    ours = five.changed(algorithms=OURS, runs=min(experiment.runs, SIDE_RUNS))
    # The first release's links spell out its defaults, and should still open at once.
    released = five.changed(algorithms=BASELINES, **FIRST_DEFAULTS)
    return [*studies, comparison(ours), comparison(released)]


def write(folder: Path, studies: list[Study], compute_all: _ComputeAll) -> Results:
    """Compute the `paper_studies` and write them. Gives the claims' results, as written."""
    kept, opening = _kept(studies, _computed(studies, compute_all))
    memory.give_back()
    kept |= {spec: _with_variables(spec, kept[spec]) for spec in opening}
    shipped.write(folder, studies, kept)
    claims = studies[0]
    return Results(claims, {s: kept.get(s) or kept[s.any_seed] for s in claims.run_specs})


def _computed(studies: list[Study], compute_all: _ComputeAll) -> dict[RunSpec, Record]:
    """The reruns go first and lose their fronts, which no view shows and which take 400 MB."""
    cells = (cell for study in studies for cell in study.cells)
    reruns = [spec for cell in filter(_differs_by_rounding, cells) for spec in cell.run_specs]
    records = {s: record.trimmed(final_front=False) for s, record in compute_all(reruns).items()}
    memory.give_back()
    others = [spec for study in studies for spec in study.run_specs if spec not in records]
    return records | compute_all(others)


def _median_runs(results: Results, cells: Iterable[Cell]) -> set[RunSpec]:
    return {c.spec._replace(seed=pick(results.by_cell[c], "median").seed) for c in cells}


def _kept(
    studies: list[Study], records: Mapping[RunSpec, Record]
) -> tuple[dict[RunSpec, Record], set[RunSpec]]:
    """Every trace with the points that the views show, and the runs that Fronts opens on.

    H2MA's points matter most, since another processor would not find the same ones.
    """

    def stored(specs: Iterable[RunSpec]) -> set[RunSpec]:
        return {stored_spec(spec, records[spec]) for spec in specs}

    claims = Results(studies[0], records)
    main = claims.cells(variant="")
    opening = stored(_median_runs(claims, main))
    whole = opening | stored(cell.run_specs[0] for cell in main if cell.algorithm == SUBJECT)
    final = stored(spec for cell in main for spec in cell.run_specs)
    for study in studies:
        shown = [cell for cell in study.cells if not _differs_by_rounding(cell)]
        for spec in stored(_median_runs(Results(study, records), shown)):
            if ("gradient", "analytic") not in spec.changes:
                (whole if spec.seed is None else final).add(spec)
            elif spec.seed is None and study.kind == "gradients":  # each has some 10,000 points
                final.add(spec)
    distinct = {stored_spec(spec, record): record for spec, record in records.items()}
    kept = {s: r if s in whole else r.trimmed(s in final) for s, r in distinct.items()}
    return kept | _shortened_reruns(kept), opening


def _shortened_reruns(records: Mapping[RunSpec, Record]) -> dict[RunSpec, Record]:
    """An analytic rerun's steps count only until it has passed every numeric run of its task."""

    def task(spec: RunSpec) -> RunSpec:
        return spec._replace(changes=(), seed=None)

    to_pass: dict[RunSpec, float] = defaultdict(float)
    for spec, record in records.items():
        if spec.algorithm == SUBJECT and ("gradient", "analytic") not in spec.changes:
            to_pass[task(spec)] = max(to_pass[task(spec)], record.final("hypervolume"))
    shortened = {}
    for spec in filter(is_analytic_rerun, records):
        record = records[spec]
        behind = int((Curve.of(record).hypervolume <= to_pass[task(spec)] + _ROUNDING).sum())
        shortened[spec] = record.with_first_steps(behind + 1)
    return shortened


def _differs_by_rounding(cell: Cell) -> bool:
    """Without noise, the studies change the finite-difference step only in its last digits."""
    return "fd_step" in dict(cell.spec.changes) and not cell.spec.noise


def _with_variables(spec: RunSpec, record: Record) -> Record:
    """The cache keeps none, so the run is made once more. Only the same run may lend them."""
    if record.variables:
        return record
    rerun = compute(spec, variables_at=[spec.budget])
    return replace(record, variables=rerun.variables) if rerun.repeats(record) else record
