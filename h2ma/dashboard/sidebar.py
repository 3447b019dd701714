"""The one sidebar of all pages, built from the parameter definitions."""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from typing import Any

import streamlit as st

from h2ma._util.errors import InputError
from h2ma._util.wording import listed
from h2ma.algorithms.registry import ALGORITHM_PARAMETERS, ALGORITHMS, SUBJECT
from h2ma.content.captions import problem_title, reference_text
from h2ma.dashboard import controls, relevance
from h2ma.dashboard.routes import ROUTES
from h2ma.dashboard.state import visit
from h2ma.experiments.series import labels
from h2ma.experiments.spec import (
    ALL_PROBLEMS,
    PARAMETERS,
    SETTING_NAMES,
    Experiment,
    departures,
    setting_label,
    spell_setting,
)
from h2ma.limits import limits
from h2ma.testbed.registry import PROBLEMS

_STEPS = {"budget": 1_000}
_MAIN = ("dimension", "budget", "gradient", "algorithms", "runs", "seed")
_OWN = [name for name in ALGORITHMS[SUBJECT].parameters if name != "gradient"]
_THEIRS = [name for name in ALGORITHM_PARAMETERS if name not in (*_OWN, "gradient")]
_OF_THE_PROBLEM = [
    n for n in SETTING_NAMES if n not in ("problem", "pin", *_MAIN, *ALGORITHM_PARAMETERS)
]
_FOLDS = {
    "Landscape, noise, reference": _OF_THE_PROBLEM,
    "H2MA's parameters": _OWN,
    "Baselines' parameters": _THEIRS,
}
_SEVERAL = "several"
_PROBLEMS = {ALL_PROBLEMS: "All five", **{name: problem_title(name) for name in PROBLEMS}}
_PROBLEMS[_SEVERAL] = "Choose several…"
_LEAVING_HOME = "leaving-home"


def render(experiment: Experiment | None) -> None:
    """Every control shows what the visitor gave. `experiment` is None while that is invalid."""
    _follow_a_change_at_home(is_valid=bool(experiment))
    st.container(key="sidebar-title").header("Settings", anchor=False)
    with st.container(gap="xsmall"):
        with st.container(key="sidebar-lead"):
            st.caption(relevance.note(visit()) or _about_the_problem())
        _problems()
        _pair(["dimension", "budget"])
        _control("gradient")
        controls.multiselect(
            options=list(ALGORITHMS),
            format_func=lambda name: ALGORITHMS[name].label,
            wrap=True,
            **_widget("algorithms", shown=list(visit().draft["algorithms"])),
        )
        _pins()
        _pair(["runs", "seed"])
        _without_effect(_MAIN, experiment)
        for title, names in _FOLDS.items():
            # Filled only while open, since these controls are a fifth of a stored view's cost.
            with (fold := controls.expander(title)):
                if fold.open:
                    _without_effect(names, experiment)
                    for name in names:
                        _control(name)
                    if "reference" in names and experiment and len(experiment.problems) == 1:
                        st.caption(f"The reference point is now {reference_text(experiment)}.")
        controls.button("Back to the paper's settings", visit().reset, width="stretch")
        if experiment and (changed := departures(experiment)):
            st.caption(f"Not as in the paper: {listed(map(setting_label, changed))}.")


def _widget(name: str, help_text: str = "", shown: Any = None) -> dict[str, Any]:
    value = visit().draft[name] if shown is None else shown
    bound = controls.bound(name, value, partial(_edit, name))
    return {"label": setting_label(name), "help": help_text or None, **bound}


def _edit(name: str, value: Any) -> None:
    visit().edit(**{name: value})
    st.session_state[_LEAVING_HOME] = relevance.judges_the_paper(visit())


def _follow_a_change_at_home(is_valid: bool) -> None:
    """The verdicts on the paper use no setting, so a change made beside them opens its result."""
    if not relevance.judges_the_paper(visit()):
        st.session_state[_LEAVING_HOME] = False
    elif is_valid and st.session_state.get(_LEAVING_HOME):
        route = ROUTES["convergence"]
        st.switch_page(route.script, query_params=visit().query(route))


def _about_the_problem() -> str:
    first, *others = (PROBLEMS[name] for name in visit().draft["problem"])
    return "Each problem has a panel of its own." if others else f"{first.label}: {first.summary}"


def _problems() -> None:
    def choose(name: str) -> None:
        visit().lists_problems = name == _SEVERAL
        if name != _SEVERAL:
            _edit("problem", name)

    def choose_several(names: list[str]) -> None:
        visit().lists_problems = True
        if names:  # the last one stays, since there is nothing to show without it
            _edit("problem", names)

    chosen = visit().draft["problem"]
    shown = spell_setting(chosen, "problem")
    if visit().lists_problems or shown not in _PROBLEMS:
        shown = _SEVERAL
    arguments = controls.bound("problem", shown, choose)
    controls.selectbox("Problem", list(_PROBLEMS), format_func=_PROBLEMS.get, **arguments)
    with st.container(key="notices-problems"):  # one slot either way, so the rest keep their state
        if shown == _SEVERAL:
            controls.multiselect(
                "Problems",
                list(PROBLEMS),
                format_func=lambda name: PROBLEMS[name].label,
                wrap=True,
                label_visibility="collapsed",
                **controls.bound("problems", list(chosen), choose_several),
            )
        if dropped := visit().dropped:
            names = listed(map(setting_label, dropped))
            st.warning(f"The new problem cannot keep these, so they were reset: {names}.")


def _pins() -> None:
    pins = visit().draft["pin"]
    names = dict(zip(map(str, pins), labels(pins, {}, always=["gradient"]), strict=True))

    def keep(texts: list[str]) -> None:
        _edit("pin", tuple(pin for pin in pins if str(pin) in texts))

    def pin_these() -> None:
        with suppress(InputError):  # the page names what is wrong
            current = visit().experiment()  # with whatever was typed just before the click
            _edit("pin", tuple(dict.fromkeys([*current.pins, *current.chosen])))

    with st.container(key="notices-pins"):
        if pins:
            # Each list of pins has its own widget, so that a lagging browser reports no old one.
            arguments = controls.bound(f"pin-{';'.join(names)}", list(names), keep)
            controls.multiselect(
                "Pinned", list(names), format_func=names.get, wrap=True, **arguments
            )
    controls.button(
        "Pin these to compare",
        pin_these,
        width="stretch",
        help="Keeps these algorithms with their present parameters. Then change a parameter, such "
        "as the gradient mode, to draw the result beside them.",
    )


def _without_effect(names: Sequence[str], experiment: Experiment | None) -> None:
    reasons = dict.fromkeys(experiment.why_unused(name) for name in names) if experiment else {}
    with st.container(key=f"notices-{names[0]}"):
        if text := " ".join(filter(None, reasons)):
            st.caption(text)


def _pair(names: Sequence[str]) -> None:
    for column, name in zip(st.columns(2), names, strict=True):
        with column:
            _control(name)


def _control(name: str) -> None:
    text = spell_setting(visit().draft[name], name)
    if name == "reference":
        help_text = "The hypervolume's reference point, such as 2,11, or default."
        st.text_input(**_widget(name, help_text, text))
        return
    definition = PARAMETERS[name]
    help_text = f"{definition.help} It takes {definition.accepts}."
    if name in limits.ON_SETTINGS:
        help_text += f" The limit is {limits.ON_SETTINGS[name].value:,}."
    if definition.kind is bool:
        st.toggle(**_widget(name, help_text))
    elif definition.kind is None and len(definition.words) > 2:
        controls.selectbox(options=definition.words, **_widget(name, help_text))
    elif definition.kind is None:
        controls.radio(options=definition.words, horizontal=True, **_widget(name, help_text))
    elif definition.kind is int and not definition.words:
        # No bounds on the widget, so that a refusal can name the limit.
        st.number_input(step=_STEPS.get(name, 1), **_widget(name, help_text))
    else:
        st.text_input(**_widget(name, help_text, text))
