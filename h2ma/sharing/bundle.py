"""The bundle: a ZIP of one study's Parquet tables, with a manifest."""

import zipfile
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from h2ma._util.errors import InputError
from h2ma._util.wording import quoted
from h2ma.experiments.checkpoints import checkpoints
from h2ma.experiments.record import Record, columns
from h2ma.experiments.results import IMPORTED_SUFFIX, LabelledRun, Results
from h2ma.experiments.run_spec import RunSpec
from h2ma.experiments.scoring import score_sets, scorer_of
from h2ma.experiments.study import Study
from h2ma.importing.formats.bundle import imported_fronts
from h2ma.importing.names import tidy_label
from h2ma.importing.scored import MOST_ALGORITHMS, mark_copies
from h2ma.limits import limits
from h2ma.sharing import stored_study
from h2ma.storage import bundle_file, record_tables


def write(results: Results) -> bytes:
    study = results.study
    files, description = record_tables.pack(results.records)
    if results.imported:
        fronts = [
            record_tables.with_objectives(
                r.table("fronts"), "fronts", r.objectives, study.objectives
            )
            for r in (run.record for run in results.imported)
        ]
        names = columns("fronts", description["objectives"])
        files[bundle_file.IMPORTED_FILE] = record_tables.pack_blocks(fronts, names)
    manifest = {
        "study": stored_study.to_json(study),
        "seeds": list(study.experiment.seeds),
        **description,
        "imported": [_entry(run) for run in results.imported],
    }
    return bundle_file.encode(manifest, files)


def _entry(run: LabelledRun) -> dict[str, Any]:
    """Only points are stored, so a checkpoint without any is listed here."""
    entry = {"algorithm": run.label, "problem": run.problem, "run": run.name, "rerunnable": False}
    counts, points = (run.record.column("trace", name) for name in ("evaluations", "points"))
    empty = {"empty_at": counts[points == 0].tolist()} if not points.all() else {}
    return {**entry, "warnings": list(run.warnings), **empty}


def read(content: bytes) -> Results:
    """Open a bundle in memory. Nothing in it is executed, unpacked to disk or cached."""
    limits.UPLOAD.check(len(content) / limits.MEGABYTE)
    try:
        manifest, files = bundle_file.decode(content)
        study = stored_study.from_json(manifest["study"])
        study.check_limits()
        if manifest["objectives"] != study.objectives:
            raise InputError("its number of objectives is not its problem's.")
        if manifest["seeds"] != list(study.experiment.seeds):
            raise InputError("its list of seeds does not match its settings.")
        records = _match(study, record_tables.unpack(files, manifest))
        return Results(study, records, _imported(study, manifest, files))
    except InputError as error:
        raise InputError(f"The bundle cannot be opened: {error}") from None
    except zipfile.BadZipFile:
        raise InputError("This is not an h2ma bundle, or it is cut short or damaged.") from None
    except Exception as error:  # zipfile, zlib, JSON and Arrow each have their own
        cause = f"{error} is missing" if isinstance(error, KeyError) else quoted(error, 120)
        raise InputError(f"The bundle is damaged: {cause}.") from None


def _match(study: Study, stored: Mapping[RunSpec, Record]) -> dict[RunSpec, Record]:
    records = {}
    for spec in study.run_specs:
        record = stored.get(spec) or stored.get(spec.any_seed)
        if record is None:
            raise InputError(f"it lacks the run of {spec.title}.")
        if spec in stored or spec.seed == study.experiment.seed:
            _check_shape(spec, record)
        records[spec] = record
    return records


def _check_shape(spec: RunSpec, record: Record) -> None:
    counts, steps = record.column("trace", "evaluations"), record.table("steps")
    same_recording = record.revision != spec.revision or tuple(counts) == checkpoints(spec.budget)
    if not (
        same_recording
        and counts[-1:].tolist() == [spec.budget]
        and len(record.table("totals")) == 1
        and np.isfinite(record.table("trace")[:, :3]).all()
        and np.isfinite(record.table("fronts")[:, 2:]).all()
        and np.isfinite(steps).all()
    ):
        raise InputError(f"the run of {spec.title} has missing rows or numbers.")


def _imported(
    study: Study, manifest: Mapping[str, Any], files: Mapping[str, bytes]
) -> list[LabelledRun]:
    """Only the points are stored, so the indicators are always our own."""
    entries: Sequence[Mapping[str, Any]] = manifest["imported"]
    limits.RUNS.check(len(entries) / MOST_ALGORITHMS / len(study.problems))
    tasks = {cell.problem: cell.spec for cell in study.cells}
    by_cell: dict[tuple[str, str], list[LabelledRun]] = {}
    for entry, rows in zip(entries, imported_fronts(manifest, files), strict=True):
        points = rows[np.isfinite(rows[:, 2])]
        sets = {count: points[points[:, 0] == count] for count in np.unique(rows[:, 0])}
        problem = entry.get("problem", study.problems[0])
        scorer = scorer_of(tasks[problem])
        record = score_sets(((count, s[:, 2:], s[:, 1]) for count, s in sets.items()), scorer)
        algorithm = (
            tidy_label(str(entry["algorithm"]).removesuffix(IMPORTED_SUFFIX)) + IMPORTED_SUFFIX
        )
        runs = by_cell.setdefault((problem, algorithm), [])
        name, warnings = tidy_label(str(entry["run"])), map(str, entry.get("warnings", ()))
        runs.append(LabelledRun(algorithm, len(runs) + 1, record, name, tuple(warnings), problem))
    return [
        run._replace(record=record)
        for runs in by_cell.values()
        for run, record in zip(runs, mark_copies([run.record for run in runs]), strict=True)
    ]
