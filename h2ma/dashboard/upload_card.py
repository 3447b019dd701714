"""One upload on the page: how it was read, and the controls that correct that."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from h2ma._util.errors import InputError
from h2ma._util.wording import counted, sentence
from h2ma.content import captions, cautions
from h2ma.content.blocks import Text
from h2ma.content.verdicts import Destination
from h2ma.dashboard import controls, display, uploads
from h2ma.dashboard.routes import ROUTES
from h2ma.dashboard.uploads import Outcome, Upload
from h2ma.experiments.spec import Experiment
from h2ma.importing.choices import (
    MOST_EVALUATIONS,
    OPTIONAL_ROLES,
    PART_ROLES,
    SWITCHES,
    Choices,
    LeftOut,
    NoProblem,
    Remedy,
    Unclear,
)
from h2ma.importing.names import label_key
from h2ma.importing.paths import Part
from h2ma.importing.reading import reference_to
from h2ma.importing.scored import Imported
from h2ma.importing.table import numbered
from h2ma.limits import limits
from h2ma.testbed.landscapes import LANDSCAPE
from h2ma.testbed.registry import PROBLEMS

_SWITCH_LABELS = {
    "rows": ("Rows are", "Single evaluations", "Snapshots", "Final sets"),
    "header": ("First row is", "A header", "A point"),
    "separators": ("Run separators", "Start runs", "Ignore"),
    "pairs": ("Printed pairs are", "(x, f)", "(f, x)", "Points"),
    "decimal": ("Decimal mark", "Point (0.5)", "Comma (0,5)"),
    "files": ("Files are", "Runs", "Algorithms", "Generations"),
    "true_front": ("Reference front", "Leave out", "Score as a run"),
}
_SERIES_COLUMNS = {
    "use": st.column_config.CheckboxColumn("Use", width=60),
    "name": st.column_config.TextColumn("Name", max_chars=200),
    "on": st.column_config.TextColumn("Problems", disabled=True),
    "runs": st.column_config.NumberColumn("Runs", disabled=True),
    "evaluations": st.column_config.NumberColumn(
        "Evaluations", min_value=1, max_value=MOST_EVALUATIONS, step=1, format="localized"
    ),
}
_ROLE_LABELS = {role: role.capitalize() for role in PART_ROLES} | {"ignore": "Leave out"}
_BY_NAME, _UNUSED = "By its name", "None"
_WIDTH, _ROLE_WIDTH = 170, 140
_MOST_SHOWN, _MOST_VALUES = 4, 12


def scope(experiment: Experiment) -> str:
    """The settings that a score depends on."""
    return captions.scope(experiment, without=("budget", "gradient", "runs"))


def offer_settings(fitting: Experiment, experiment: Experiment) -> bool:
    """A link, since no page changes the sidebar by itself. Returns whether there is one."""
    if fitting == experiment:
        return False
    label = f"Show {scope(fitting).replace(' · ', ', ')}"
    view = Destination("your_results", fitting, {})
    controls.page_link(ROUTES["your_results"], label, ":material/tune:", view)
    return True


def show(upload: Upload, outcome: Outcome, taken: frozenset[str], experiment: Experiment) -> None:
    result = outcome.result
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(f"**{display.literal(upload.title)}**", width="stretch")
        remove = partial(uploads.all_uploads().remove, upload)
        controls.button("Remove", remove, key=f"upload-{upload.number}-remove", type="tertiary")
    if upload.about:
        st.caption(upload.about)
    _roles(upload, outcome.parts)
    if outcome.series:
        _series_table(upload, outcome.series)
    for name in dict.fromkeys(row["name"] for row in outcome.series.values() if row["use"]):
        if label_key(name) in taken:
            st.info(display.literal(f"These runs join the series {name} of an earlier upload."))
    notes = _show_scored(upload, result) if isinstance(result, Imported) else []
    has_remedies = isinstance(result, InputError) and _show_error(
        upload, result, outcome.failed, experiment
    )
    if isinstance(result, InputError):
        has_remedies |= offer_settings(upload.fitting(experiment, outcome), experiment)
    is_stuck = isinstance(result, InputError) and not has_remedies
    with st.expander("Notes, and more ways to read it", expanded=is_stuck):
        display.blocks(notes)
        _settings(upload)
        _column_picker(upload, max(PROBLEMS[name].objectives for name in experiment.problems))
        _file_picker(upload)


def _roles(upload: Upload, parts: Sequence[Part]) -> None:
    """One path stands for all, with a choice for each of its parts."""
    if not parts:
        return
    shown = max(upload.sources, key=lambda source: sum(source in part.tokens for part in parts))
    st.caption(f"The parts of paths such as {display.literal(str(shown.path))}")
    with st.container(horizontal=True):
        for number, part in enumerate(parts, 1):
            values = list(dict.fromkeys(filter(None, [part.at(shown), *part.values])))
            others = ", ".join(values[:_MOST_VALUES]) + (", …" if values[_MOST_VALUES:] else "")
            controls.selectbox(
                display.literal(values[0][:30]),
                PART_ROLES,
                format_func=_ROLE_LABELS.__getitem__,
                help=display.literal(others) if values[1:] else None,
                width=_ROLE_WIDTH,
                **controls.bound(
                    f"upload-{upload.number}-part-{number}",
                    part.role,
                    partial(_give_role, upload, number),
                ),
            )


def _give_role(upload: Upload, number: int, role: str) -> None:
    upload.choices = upload.choices.merged(Choices(parts=((number, role),)))


def _series_table(upload: Upload, series: Mapping[str, dict[str, Any]]) -> None:
    # The key changes with the choices, so that the table shows the new reading and no stale edit.
    key = f"upload-{upload.number}-series-{hash((upload.key, *series))}"

    def correct() -> None:
        for position, cells in st.session_state[key]["edited_rows"].items():
            upload.edit(list(series)[int(position)], **cells)

    rows = pd.DataFrame(series.values(), columns=list(_SERIES_COLUMNS))
    st.data_editor(
        rows.assign(on=rows["on"].map(", ".join)).astype({"evaluations": "Int64"}),
        column_config=_SERIES_COLUMNS,
        hide_index=True,
        height="auto" if len(rows) <= 8 else 320,
        placeholder="not stated",
        key=key,
        on_change=controls.queued(correct),
    )
    st.caption(
        "Double-click a cell to change it. Series of one name become one, which adds seeds to an "
        "earlier upload. A file's own evaluation counts always hold."
    )


def _show_scored(upload: Upload, imported: Imported) -> list[Text]:
    """Returns what is left for the folded notes."""
    series = len({run.label for run in imported.runs})
    said = imported.readings[:series] if series <= _MOST_SHOWN else []
    st.markdown("  \n".join(map(display.literal, said)))
    caveats_first = sorted(imported.warnings, key=lambda text: not cautions.caveats([text]))
    warnings = [Text(warning, "warning") for warning in caveats_first]
    display.blocks(warnings[:_MOST_SHOWN])
    if len(warnings) > _MOST_SHOWN:
        st.caption(f"The notes have {counted(len(warnings) - _MOST_SHOWN, 'more warning')}.")
    if imported.undated or upload.choices.evaluations:
        st.number_input(
            "Evaluations that each run spent",
            1,
            MOST_EVALUATIONS,
            step=1000,
            placeholder="such as 6000",
            **_choice(upload, "evaluations", width=260),
        )
    notes = [Text(note, "aside") for note in (*imported.readings[len(said) :], *imported.notes)]
    return warnings[_MOST_SHOWN:] + notes


def _show_error(
    upload: Upload, error: InputError, failed: Sequence[str], experiment: Experiment
) -> bool:
    """Returns whether it offers ways on."""
    if isinstance(error, LeftOut):
        st.warning(display.literal(f"Left out. {error}"))
    else:
        st.error(display.literal(str(error)))
    remedies = error.remedies if isinstance(error, Unclear) else ()
    if isinstance(error, NoProblem):
        ways = ((PROBLEMS[name].label, Choices(problem=name)) for name in experiment.problems)
        remedies = tuple(Remedy(f"It is for {label}", choices) for label, choices in ways)
    with st.container(horizontal=True):
        for i, (action, choices) in enumerate(remedies):
            adopt = partial(setattr, upload, "choices", upload.choices.merged(choices))
            controls.button(display.literal(action), adopt, key=f"upload-{upload.number}-{i}")
        if failed and len(failed) < len(upload.sources):
            skip = partial(setattr, upload, "without", (*upload.without, *failed))
            label = f"Leave out {counted(len(failed), 'file')}"
            controls.button(label, skip, key=f"upload-{upload.number}-skip")
    return bool(remedies)


def _choose(upload: Upload, name: str, value: Any) -> None:
    upload.choices = replace(upload.choices, **{name: value})


def _choice(upload: Upload, name: str, width: int = _WIDTH) -> dict[str, Any]:
    key, value = f"upload-{upload.number}-{name}", getattr(upload.choices, name)
    return controls.bound(key, value, partial(_choose, upload, name)) | {"width": width}


def _settings(upload: Upload) -> None:
    def field(name: str) -> dict[str, Any]:
        key = f"upload-{upload.number}-{name}"
        bound = controls.bound(key, getattr(upload, name), partial(setattr, upload, name))
        return bound | {"width": _WIDTH}

    with st.container(horizontal=True):
        labels = {"": "As stated"} | {name: entry.label for name, entry in PROBLEMS.items()}
        text = "Used where the files do not state their own."
        controls.selectbox(
            "For problem",
            list(labels),
            format_func=labels.__getitem__,
            help=text,
            **_choice(upload, "problem"),
        )
        most = limits.DIMENSION.value
        st.number_input("For dimension", 2, most, help=text, **_choice(upload, "dimension"))
        if not upload.is_bundle:
            controls.selectbox("For landscape", LANDSCAPE.words, **field("landscape"))
            st.number_input("For noise", 0.0, 1.0, format="%g", **field("noise"))
        for name, switch in SWITCHES.items():
            label, *words = _SWITCH_LABELS[name]
            shown = {"auto": "Detect", **dict(zip(switch.options, words, strict=True))}
            controls.selectbox(
                label,
                list(shown),
                format_func=shown.__getitem__,
                help=sentence(switch.help),
                **_choice(upload, name),
            )


def _column_picker(upload: Upload, objectives: int) -> None:
    chosen, table = dict(upload.choices.columns), upload.sources[0].table

    def give(role: str, choice: str) -> None:
        others = [pair for pair in upload.choices.columns if pair[0] != role]
        own = [] if choice == _BY_NAME else [(role, None if choice == _UNUSED else choice)]
        _choose(upload, "columns", (*others, *own))

    names = {reference_to(table, i): name for i, name in enumerate(table.names)}
    with st.container(horizontal=True):
        for role in (*numbered("f", objectives), *OPTIONAL_ROLES):
            current = chosen.get(role, _BY_NAME) or _UNUSED
            controls.selectbox(
                role,
                list(dict.fromkeys([_BY_NAME, *names, _UNUSED, current])),
                format_func=lambda choice: names.get(choice, choice),
                width=_WIDTH,
                **controls.bound(
                    f"upload-{upload.number}-column-{role}", current, partial(give, role)
                ),
            )
    controls.multiselect(
        "Ignore",
        list(dict.fromkeys([*names, *upload.choices.ignore])),
        format_func=lambda choice: names.get(choice, choice),
        help="These columns get no role, and rows are pooled across them.",
        **controls.bound(
            f"upload-{upload.number}-ignore",
            list(upload.choices.ignore),
            lambda columns: _choose(upload, "ignore", tuple(columns)),
        ),
    )


def _file_picker(upload: Upload) -> None:
    if len(paths := list(dict.fromkeys(str(source.path) for source in upload.sources))) > 1:
        controls.multiselect(
            "Files to leave out",
            paths,
            **controls.bound(
                f"upload-{upload.number}-without",
                list(upload.without),
                lambda chosen: setattr(upload, "without", tuple(chosen)),
            ),
        )
