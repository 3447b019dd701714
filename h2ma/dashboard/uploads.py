"""A visitor's own results. They live in that visitor's session only."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import count
from typing import Any, NamedTuple

import streamlit as st

from h2ma._util.errors import InputError
from h2ma.dashboard import memo
from h2ma.experiments.spec import Experiment
from h2ma.importing import paths
from h2ma.importing.cells import labels_of
from h2ma.importing.choices import Choices, LeftOut, OtherSetting
from h2ma.importing.files import Files, read_tables
from h2ma.importing.names import label_key, named_problem, tidy_label, without_folders
from h2ma.importing.points import propose, settled
from h2ma.importing.reading import Reading
from h2ma.importing.scored import Imported, score_files
from h2ma.importing.table import Source
from h2ma.importing.unpacking import Allowance
from h2ma.limits import limits
from h2ma.testbed.registry import PROBLEMS

Given = Sequence[tuple[str, bytes]]  # names or, from a folder, paths, each with its content
_MOST_LABELS = 100


class Edit(NamedTuple):
    """What the visitor says about a series."""

    use: bool = True
    name: str | None = None
    evaluations: int | None = None


class Outcome(NamedTuple):
    """How an upload reads at one setting."""

    result: Imported | InputError
    series: Mapping[str, dict[str, Any]] = {}  # a row for each name that was read
    parts: Sequence[paths.Part] = ()
    failed: Sequence[str] = ()  # the paths of the files that cannot be read
    problems: Sequence[str] = ()  # those that the files are for

    @property
    def labels(self) -> set[str]:
        return {label_key(row["name"]) for row in self.series.values() if row["use"]}


@dataclass(eq=False)
class Upload:
    """Files that belong together, and how to read them. The landscape and the noise hold unless
    the files are bundles, which state their own."""

    number: int
    title: str
    sources: list[Source]
    size: int
    unpacked_size: int
    landscape: str
    noise: float
    choices: Choices
    fingerprints: set[int]
    about: str = ""
    edits: dict[str, Edit] = field(default_factory=dict)  # by the name that was read
    without: tuple[str, ...] = ()  # paths

    @property
    def key(self) -> tuple[object, ...]:
        said = self.choices, tuple(self.edits.items()), self.without, self.landscape, self.noise
        return self.number, len(self.sources), *said

    @property
    def is_bundle(self) -> bool:
        return all(source.table.meaning.transformations for source in self.sources)

    def edit(self, series: str, /, **cells: Any) -> None:
        self.edits[series] = self.edits.get(series, Edit())._replace(**cells)

    def outcome(self, experiment: Experiment, taken: frozenset[str] = frozenset()) -> Outcome:
        """`taken` are the labels of earlier uploads."""

        def score() -> Outcome:
            outcome = Outcome(Imported())
            try:
                readings, series = self.readings(experiment, taken)
                outcome = outcome._replace(
                    series=series,
                    parts=max((reading.place.parts for reading in readings), key=len),
                    failed=[*dict.fromkeys(str(r.source.path) for r in readings if _has_failed(r))],
                    problems=sorted({name for own in readings for name in _problems(own)}),
                )
                return outcome._replace(result=score_files(settled(readings)))
            except InputError as error:
                return outcome._replace(result=error.with_traceback(None))

        return memo.private().get(("upload", self.key, _task(experiment), taken), score)

    def readings(
        self, experiment: Experiment, taken: frozenset[str]
    ) -> tuple[list[Reading], dict[str, dict[str, Any]]]:
        """With the visitor's edits, and a row about each series."""
        self._check_transformations(experiment)
        readings = propose(self.sources, each_problem(experiment), self.choices)
        series: dict[str, dict[str, Any]] = {}
        own = {label_key(run.algorithm) for reading in readings for run in reading.runs}
        for reading in readings:
            if str(reading.source.path) in self.without:
                reading.runs, reading.error = [], LeftOut("it was deselected.")
            for run in reading.runs:
                edit = self.edits.get(run.algorithm, Edit())
                if run.algorithm not in series:
                    # Only a name that the visitor or the file gave joins an earlier upload's.
                    is_stated = "algorithm" in reading.roles
                    name = run.algorithm if is_stated else _unused(run.algorithm, taken, own)
                    name = without_folders(tidy_label(edit.name)) if edit.name else name
                    series[run.algorithm] = {"use": edit.use, "name": name, "runs": 0, "on": {}}
                row, run.spent = series[run.algorithm], edit.evaluations or run.spent
                row["runs"] += 1
                row["on"][PROBLEMS[reading.experiment.problem].label] = None
                row["evaluations"] = run.spent if run.evaluations is None else run.evaluations.max()
            used = [run for run in reading.runs if series[run.algorithm]["use"]]
            if reading.runs and not used:
                reading.error = LeftOut("its series was deselected.")
            reading.runs = [replace(run, algorithm=series[run.algorithm]["name"]) for run in used]
        return readings, series

    def fitting(self, experiment: Experiment, outcome: Outcome) -> Experiment:
        """The settings that would show more of it, or `experiment` if there are none."""
        wanted: dict[str, object] = {}
        if not set(outcome.problems) <= set(experiment.problems):
            wanted["problem"] = outcome.problems
        if isinstance(outcome.result, OtherSetting):
            wanted["dimension"] = (*outcome.result.dimensions, experiment.dimension)[0]
            stated = self.sources[0].table.meaning.transformations
            wanted["landscape"], wanted["noise"] = stated or (self.landscape, self.noise)
        try:
            return experiment.with_input({"dimension": experiment.dimension} | wanted)
        except InputError:
            return experiment

    def _check_transformations(self, experiment: Experiment) -> None:
        if self.is_bundle:
            return
        if self.landscape != experiment.landscape:
            other = f"the {self.landscape} landscape, not the {experiment.landscape} one"
            raise OtherSetting(f"{self.title}: it was added for {other}.")
        if self.noise != experiment.noise:
            other = f"noise {self.noise:g}, not {experiment.noise:g}"
            raise OtherSetting(f"{self.title}: it was added for {other}.")


def each_problem(experiment: Experiment) -> list[Experiment]:
    return [experiment.on(problem) for problem in experiment.problems]


def _problems(reading: Reading) -> Iterator[str]:
    """Its own table has what the path states, and its source's the rows that were left out."""
    for position in reading.roles.get("problem", ()):
        is_own = position < len(reading.source.table.names)
        _, labels = labels_of(reading.source.table if is_own else reading.table, position)
        yield from filter(None, (named_problem(label)[0] for label in labels[:_MOST_LABELS]))
    if "problem" not in reading.roles and reading.choices.problem and not reading.place.problem:
        yield reading.choices.problem


def _task(experiment: Experiment) -> tuple[object, ...]:
    names = "problem", "dimension", "budget", "reference", "landscape", "noise"
    return tuple(map(experiment.value, names))


def _has_failed(reading: Reading) -> bool:
    is_its_own = reading.error is not reading.place.doubt
    return bool(reading.error) and is_its_own and not isinstance(reading.error, LeftOut)


def _unused(name: str, taken: frozenset[str], own: set[str]) -> str:
    if label_key(name) not in taken:
        return name
    numbered = (f"{name} ({number})" for number in count(2))
    return next(other for other in numbered if label_key(other) not in taken | own)


def all_uploads() -> list[Upload]:
    return st.session_state.setdefault("uploads", [])


def add(
    files: Given, experiment: Experiment, about: str = "", spent: int | None = None
) -> list[str]:
    """Keep the files that can be read, and return a message for each of the others.

    Where they do not state their problem or dimension, they are tied to those of `experiment`.
    If that has several problems, the visitor must pick one.
    """
    uploads, refusals = all_uploads(), dict[int, str]()
    held = sum(upload.unpacked_size for upload in uploads)
    allowance, size = Allowance(held), sum(len(content) for _, content in files)
    is_folder = any("/" in name for name, _ in files)
    given: Files = [("", files)] if is_folder else files
    try:
        limits.UPLOAD.check((size + sum(upload.size for upload in uploads)) / limits.MEGABYTE)
        sources = read_tables(given, allowance, refusals)
    except InputError as error:
        return [*refusals.values(), str(error)]
    if not sources:
        return list(refusals.values())
    kept = [file for position, file in enumerate(files) if position not in refusals]
    has_variables = all(s.table.has("x1") and s.table.has("f1") for s in sources)
    dimension = None if has_variables else experiment.dimension
    problem = "" if experiment.problems[1:] else experiment.problem
    number = st.session_state["uploads-added"] = st.session_state.get("uploads-added", 0) + 1
    upload = Upload(
        number,
        _title([name.partition("/")[0] for name, _ in kept]),
        sources,
        sum(len(content) for _, content in kept),
        allowance.spent - held,
        experiment.landscape,
        experiment.noise,
        Choices(problem=problem, dimension=dimension, evaluations=spent),
        set(map(hash, kept)),
        about,
    )
    alike = [earlier for earlier in uploads if _tie(earlier) == _tie(upload)]
    if any(upload.fingerprints <= earlier.fingerprints for earlier in alike):
        return [*refusals.values(), f"{upload.title} has been added already."]
    if earlier := next((earlier for earlier in alike if _continues(earlier, upload)), None):
        earlier.sources += upload.sources
        earlier.size += upload.size
        earlier.unpacked_size += upload.unpacked_size
        earlier.fingerprints |= upload.fingerprints
        earlier.title = _title([source.path.parts[0] for source in earlier.sources])
    else:
        uploads.append(upload)
    return list(refusals.values())


def _title(names: list[str]) -> str:
    distinct = list(dict.fromkeys(names))
    shown, more = ", ".join(distinct[:2]), len(distinct) - 2
    return f"{shown} and {more} more" if more > 0 else shown


def _tie(upload: Upload) -> tuple[object, ...]:
    return upload.choices.problem, upload.choices.dimension, upload.landscape, upload.noise


def _continues(earlier: Upload, later: Upload) -> bool:
    """Whether, had they been added together, the later files would be more runs of the earlier
    series, on the same problems or on others."""
    sources = earlier.sources + later.sources
    if earlier.choices.parts or {s.path for s in earlier.sources} & {s.path for s in later.sources}:
        return False
    places = paths.places(sources, Choices())
    known, added = ({places[s].series for s in upload.sources} for upload in (earlier, later))
    return not places[sources[0]].doubt and added <= known


def outcomes(experiment: Experiment) -> Iterator[tuple[Upload, Outcome, frozenset[str]]]:
    """In the order of upload, which the colours follow, each with the labels before it."""
    taken: frozenset[str] = frozenset()
    for upload in all_uploads():
        outcome = upload.outcome(experiment, taken)
        yield upload, outcome, taken
        taken |= outcome.labels


def imported(experiment: Experiment) -> Imported:
    """The runs for this setting, and a warning for each upload that is left out. Series of one
    name become one."""
    merged, scored, are_joined = Imported(), [], False
    for upload, outcome, taken in outcomes(experiment):
        if isinstance(outcome.result, Imported):
            merged.runs += outcome.result.runs
            merged.warnings += outcome.result.warnings
            scored.append((upload, taken))
            are_joined |= bool(outcome.labels & taken)
        elif isinstance(outcome.result, LeftOut):
            merged.warnings.append(f"An upload is left out. {outcome.result}")
        else:
            merged.warnings.append(
                f"An upload is left out. {upload.title} cannot be read yet; Your results says why."
            )

    def together() -> Imported:
        return score_files([r for own, taken in scored for r in own.readings(experiment, taken)[0]])

    if are_joined:
        key = "joined", tuple(upload.key for upload in all_uploads()), _task(experiment)
        try:
            merged.runs = memo.private().get(key, together).runs
        except InputError as error:
            merged = Imported(warnings=[f"The uploads are left out. {error}"])
    return merged
