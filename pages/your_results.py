"""The page that takes a researcher's own results."""

from contextlib import suppress
from functools import partial
from typing import Literal

import streamlit as st

from h2ma._util.errors import InputError
from h2ma._util.wording import counted
from h2ma.content import own_results, results_table
from h2ma.content.blocks import Table
from h2ma.content.verdicts import Destination
from h2ma.dashboard import (
    controls,
    display,
    example,
    memo,
    opened_bundle,
    share,
    shell,
    upload_card,
    uploads,
)
from h2ma.dashboard.routes import ROUTES
from h2ma.experiments.results import LabelledRun, Results
from h2ma.experiments.spec import Experiment, departures
from h2ma.importing.scored import Imported
from h2ma.limits import limits

_SCORING = ("reference", "landscape", "noise")
_REFUSALS, _PICKERS = "upload-refusals", "pickers"
_MOST_LINKS = 4
_TEMPLATE = (
    "algorithm,problem,run,evaluations,f1,f2\n"
    "Example,zdt1,1,10000,0.1,1.2\nExample,zdt1,1,10000,0.8,0.6\n"
    "Example,zdt1,1,20000,0.1,0.8\nExample,zdt1,1,20000,0.8,0.2\n"
    "Example,zdt1,2,10000,0.2,1.1\nExample,zdt1,2,10000,0.9,0.5\n"
    "Example,zdt1,2,20000,0.2,0.7\nExample,zdt1,2,20000,0.9,0.1\n"
)
_FORMATS = """
- **Tables** with `f1` and `f2`, and optionally `algorithm`, `problem`, `dimension`, `run`,
  `evaluations` or `generation`, and `x1`, `x2`, …: text, Excel (`.xlsx`), Parquet or JSON, as
  pandas, R and Optuna write them.
- **Bare points**: moocore or PISA text, with runs separated by empty or `#` lines; NumPy's `.npy`;
  and lists, tuples or arrays as Python prints them.
- **jMetal's** folders or `FUN` files, with their `VAR` files for the P-distance.
- **MATLAB**: matrices in `.mat` files, and **PlatEMO's** results.
- **MOEAFramework** sets and runtime files, and the populations of **Deb's NSGA-II**.
- **IOHprofiler**: its folders, or a `.dat` file with or without its JSON index.
- **h2ma's own** logs and bundles. A bundle is opened, so that you can verify it or score its runs.

Any of them may be packed with gzip, xz, bzip2, zip or tar. Files are runs of one series only if
their paths differ in nothing but a run's number or time.
"""


def render(experiment: Experiment) -> None:
    with display.title("Your results", upload_card.scope(experiment)):
        share.control()
    if not uploads.all_uploads() and not opened_bundle.is_open():
        st.markdown("Score your algorithm's points, and see them beside ours.")
    _pickers(experiment)
    if opened_bundle.is_open():
        opened_bundle.show(score=partial(_score_bundle, experiment))
    else:
        _uploads(experiment)
        _help(experiment)


def _uploads(experiment: Experiment) -> None:
    # What waits for the visitor comes before the chart, and what is settled after it.
    waiting, shown, scored = st.container(), st.container(), st.container()
    for upload, outcome, taken in reversed(list(uploads.outcomes(experiment))):
        place = scored if isinstance(outcome.result, Imported) else waiting
        with place.container(border=True, gap="xsmall"):
            upload_card.show(upload, outcome, taken, experiment)
    imported = uploads.imported(experiment)
    if imported.runs:
        with shown:
            _results(imported.runs, experiment)
    elif any(isinstance(own.result, Imported) for _, own, _ in uploads.outcomes(experiment)):
        waiting.error(display.literal(imported.warnings[-1]))  # they cannot be joined


def _help(experiment: Experiment) -> None:
    with st.expander("Formats that are read"):
        st.markdown(_FORMATS)
        display.download("Table template", _TEMPLATE, "template.csv", "text/csv")
    st.caption("Files stay private to you, until you reload or close this tab. From a terminal:")
    settings = experiment.settings()
    names = ["problem", "dimension", *(n for n in departures(experiment) if n in _SCORING)]
    flags = " ".join(f"--{name} {settings[name]}" for name in names)
    st.code(f"h2ma score FOLDER {flags}", language="bash", wrap_lines=True)


def _pickers(experiment: Experiment) -> None:
    files, folder, sample = st.columns([2, 2, 1], vertical_alignment="bottom")
    with files:
        _picker("Files, a zip or a bundle", True, experiment)
    with folder:
        _picker("A folder, with its paths", "directory", experiment)
    if not any(upload.about for upload in uploads.all_uploads()):
        with sample:
            controls.button("Try an example", _add_example, icon=":material/science:")
    for refusal in st.session_state.get(_REFUSALS, []):
        st.error(display.literal(refusal))


def _results(runs: list[LabelledRun], experiment: Experiment) -> None:
    alone = own_results.alone(uploads.each_problem(experiment), runs)
    finding, *charts = memo.section(own_results.overview, alone)
    with st.container(key="results-finding"):
        display.blocks([finding])
    _links(runs, experiment)
    display.blocks([*charts, *memo.section(_tables, alone)])


def _tables(alone: Results) -> tuple[Table, Table]:
    return results_table.tables(alone, prefix="own-")  # an opened bundle has tables too


def _links(runs: list[LabelledRun], experiment: Experiment) -> None:
    ends = {run.record.last_checkpoint for run in runs}
    wider = [
        upload.fitting(experiment, outcome)
        for upload, outcome, _ in uploads.outcomes(experiment)
        if isinstance(outcome.result, Imported)
    ]
    with st.container(horizontal=True):
        for fitting in dict.fromkeys(wider):
            upload_card.offer_settings(fitting, experiment)
        for route in (ROUTES["convergence"], ROUTES["fronts"]):
            controls.page_link(route, f"See them in {route.title}", ":material/show_chart:")
        for end in sorted(ends - {experiment.budget})[:_MOST_LINKS]:
            with suppress(InputError):  # no experiment can have that budget
                view = Destination("convergence", experiment.changed(budget=end), {})
                label = f"Compare at {counted(end, 'evaluation')}"
                controls.page_link(ROUTES["convergence"], label, ":material/balance:", view)


def _picker(label: str, accepts: Literal[True, "directory"], experiment: Experiment) -> None:
    # A new key empties the picker, since the files that it took are listed below.
    key = f"files-{accepts}-{st.session_state.get(_PICKERS, 0)}"
    st.file_uploader(
        label,
        accept_multiple_files=accepts,
        key=key,
        on_change=controls.queued(partial(_take, key, experiment)),
        max_upload_size=limits.UPLOAD.value,
    )


def _take(key: str, experiment: Experiment) -> None:
    """A bundle that comes alone is opened. Anything else is scored."""
    given = st.session_state.get(key) or []
    files = [(file.name, file.getvalue()) for file in given]
    if len(files) == 1 and opened_bundle.is_bundle(files[0][1]):
        st.session_state[_REFUSALS] = opened_bundle.take(given[0].file_id, *files[0])
    else:
        opened_bundle.close()
        st.session_state[_REFUSALS] = uploads.add(files, experiment)
    st.session_state[_PICKERS] = st.session_state.get(_PICKERS, 0) + 1


def _score_bundle(experiment: Experiment) -> None:
    st.session_state[_REFUSALS] = uploads.add([opened_bundle.file()], experiment)
    if not st.session_state[_REFUSALS]:
        opened_bundle.close()


def _add_example() -> None:
    opened_bundle.close()
    st.session_state[_REFUSALS] = example.add()


shell.show(render)
