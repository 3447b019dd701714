"""Our own bundle. Only its points are read, and they are scored like anyone else's."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from functools import reduce
from operator import attrgetter
from pathlib import PureWindowsPath
from typing import Any

import numpy as np

from h2ma._util.arrays import Array
from h2ma._util.errors import InputError
from h2ma._util.parameters import spell
from h2ma._util.wording import counted, quoted
from h2ma.experiments.checkpoints import checkpoints
from h2ma.experiments.record import columns
from h2ma.experiments.results import IMPORTED_SUFFIX
from h2ma.experiments.run_spec import RunSpec
from h2ma.experiments.spec import Experiment
from h2ma.importing.table import Meaning, RawTable, coded, numbered
from h2ma.importing.unpacking import Allowance
from h2ma.storage import bundle_file, record_tables
from h2ma.testbed.registry import PROBLEMS

_LITTER = re.compile(r"__MACOSX|\.DS_Store")


def folders(names: Iterable[str]) -> list[PureWindowsPath]:
    """Those in which these paths have a bundle's files."""
    paths = set(map(PureWindowsPath, names))
    manifests = (path for path in paths if path.name == record_tables.MANIFEST)
    return [path.parent for path in manifests if path.with_name(record_tables.RUNS_FILE) in paths]


def is_one(names: Collection[str]) -> bool:
    """Whether a zip of these is a bundle, which lies in a folder if it was zipped again."""
    found = folders(names)
    files = [name for name in names if not name.endswith("/") and not _LITTER.search(name)]
    return len(found) == 1 and all(PureWindowsPath(n).is_relative_to(found[0]) for n in files)


def read(content: bytes, allowance: Allowance) -> list[RawTable]:
    """One table for each algorithm on each problem."""
    manifest, files = bundle_file.decode(content)
    groups: dict[RunSpec, dict[int, Array]] = {}
    for spec, record in record_tables.unpack(files, manifest).items():
        # A deterministic run is stored once, for every seed.
        for seed in manifest["seeds"] if spec.seed is None else [spec.seed]:
            allowance.spend(record.table("fronts").nbytes)
            groups.setdefault(spec.any_seed, {})[seed] = record.table("fronts")
    own = {spec: _own(spec, _label(spec, groups), runs) for spec, runs in groups.items()}
    if not (tables := [*filter(None, own.values()), *_imported(manifest, files)]):
        raise InputError("this bundle stores no final fronts, so it has no points to score.")
    lost = [f"{_label(s, groups)} on {PROBLEMS[s.problem].label}" for s in own if not own[s]]
    warning = f"left out {', '.join(lost)}, whose final fronts the bundle does not store."
    return [table.warning(warning) for table in tables] if lost else tables


def _label(spec: RunSpec, specs: Iterable[RunSpec]) -> str:
    """With whichever settings tell it from the same algorithm's other runs on this problem."""
    place = attrgetter("algorithm", "problem", "dimension", "landscape", "noise")
    rivals = [_settings(other) for other in specs if place(other) == place(spec)]
    telling = [text for text in _settings(spec) if not all(text in rival for rival in rivals)]
    return ", ".join([spec.algorithm_label, *telling])


def _settings(spec: RunSpec) -> list[str]:
    reference = [f"reference {spec.reference}"] if spec.reference else []
    changes = (f"{name} {spell(value)}" for name, value in spec.with_stand_in(False).changes)
    return [f"budget {spell(spec.budget)}", *reference, *changes]


def _own(spec: RunSpec, label: str, runs: Mapping[int, Array]) -> RawTable | None:
    """Only checkpoints that all its runs have, so that no percentile rests on a chosen few."""
    ended = {seed: rows for seed, rows in sorted(runs.items()) if spec.budget in rows[:, 0]}
    if not ended:
        return None
    shared = reduce(np.intersect1d, (rows[:, 0] for rows in ended.values()))
    kept = [(str(seed), rows[np.isin(rows[:, 0], shared)]) for seed, rows in ended.items()]
    table = _table(label, kept, spec)
    if len(ended) < len(runs):
        missing = counted(len(runs) - len(ended), "run")
        table = table.warning(f"left out {missing} of {label} with no final front in the bundle.")
    if lacking := len(set(checkpoints(spec.budget)) - set(shared)):
        table = table.warning(
            f"{label} is not scored at {counted(lacking, 'checkpoint')}, where a run had no "
            "solution yet or the bundle does not store its front."
        )
    return table


def imported_fronts(manifest: Mapping[str, Any], files: Mapping[str, bytes]) -> list[Array]:
    """Each imported run's `fronts`, with a row of NaN for each checkpoint that has no point."""
    entries, names = manifest["imported"], columns("fronts", manifest["objectives"])
    if not entries:
        return []
    blocks = record_tables.unpack_blocks(files[bundle_file.IMPORTED_FILE], names, len(entries))
    fronts = []
    for entry, rows in zip(entries, blocks, strict=True):
        if "problem" in entry:
            own = PROBLEMS[entry["problem"]].objectives
            rows = record_tables.with_objectives(rows, "fronts", manifest["objectives"], own)
        empty = np.full((len(entry.get("empty_at", ())), rows.shape[1]), np.nan)
        empty[:, 0] = entry.get("empty_at", ())
        stated = np.concatenate([empty[:, 0], np.delete(rows, 1, axis=1).ravel()])
        if not len(stated) or not np.isfinite(stated).all():
            raise InputError(f"imported run {quoted(entry['run'])} has missing numbers.")
        fronts.append(np.concatenate([empty, rows]))
    return fronts


def _imported(manifest: Mapping[str, Any], files: Mapping[str, bytes]) -> Iterator[RawTable]:
    entries, added_for = (
        manifest["imported"],
        Experiment().with_input(manifest["study"]["settings"]),
    )
    groups: dict[tuple[str, str], list[tuple[str, Array]]] = {}
    for entry, rows in zip(entries, imported_fronts(manifest, files), strict=True):
        problem = entry.get("problem", added_for.problems[0])
        groups.setdefault((problem, entry["algorithm"]), []).append((str(entry["run"]), rows))
    for (problem, label), runs in groups.items():
        said = (str(w) for e in entries if e["algorithm"] == label for w in e.get("warnings", ()))
        table = _table(label.removesuffix(IMPORTED_SUFFIX), runs, added_for.on(problem))
        yield table.warning(*dict.fromkeys(said))


def _table(label: str, runs: Sequence[tuple[str, Array]], of: RunSpec | Experiment) -> RawTable:
    rows = np.concatenate([fronts for _, fronts in runs])
    ids = np.repeat(np.arange(len(runs)), [len(fronts) for _, fronts in runs])
    empty = np.flatnonzero(np.isnan(rows[:, 2:]).all(axis=1)) + 1
    return RawTable.of(
        ["run", "evaluations", *numbered("f", rows.shape[1] - 2)],
        [coded([name for name, _ in runs], ids), rows[:, 0], *rows[:, 2:].T],
        distances=rows[:, 1],
        has_header=True,
        meaning=Meaning(
            rows_are="snapshots", without_point=empty, transformations=(of.landscape, of.noise)
        ),
    ).stating(algorithm=label, problem=of.problem, dimension=of.dimension)
