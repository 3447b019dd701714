"""Which of the visitor's settings a page uses. The sidebar says so, and keeps them all."""

import streamlit as st

from h2ma.algorithms.registry import ALGORITHM_PARAMETERS, ALGORITHMS, SUBJECT
from h2ma.dashboard.routes import HOME
from h2ma.dashboard.state import Visit
from h2ma.experiments.spec import SETTING_NAMES, departures, setting_label
from h2ma.experiments.sweep import sweep_name
from h2ma.paper.choices import SIDE_RUNS
from h2ma.paper.studies import GRADIENT_RUNS

OPENED_BUNDLE = "bundle-opened"  # in the session: the file's identity, its name and its results

_OF_THE_OTHERS = (
    *("algorithms", "pin"),
    *(name for name in ALGORITHM_PARAMETERS if name not in ALGORITHMS[SUBJECT].parameters),
)
_FIVE_PROBLEMS = ("problem", "reference", "pin")
# By page: what the sidebar says there, and the settings that the page ignores.
_USES = {
    HOME: ("This page judges all five problems at these settings, without pins.", _FIVE_PROBLEMS),
    "fairness": (
        f"The checks use all five problems with their own reference points, no pins, and at most "
        f"{SIDE_RUNS} runs.",
        _FIVE_PROBLEMS,
    ),
    "gradients": (
        f"This page runs H2MA alone, in both gradient modes, at most {GRADIENT_RUNS} times.",
        (*_OF_THE_OTHERS, "gradient"),
    ),
    "how_it_works": ("This page follows one run of H2MA.", (*_OF_THE_OTHERS, "runs")),
    "method": ("This page is text, which no setting changes.", SETTING_NAMES),
    "bundle": ("A bundle brings its own settings.", SETTING_NAMES),
}


def judges_the_paper(visit: Visit) -> bool:
    return visit.route.name == HOME and visit.option("judge") == "paper"


def _shows_a_bundle(visit: Visit) -> bool:
    return visit.route.name in ("bundle", "your_results") and OPENED_BUNDLE in st.session_state


def _use(visit: Visit) -> tuple[str, tuple[str, ...]]:
    if _shows_a_bundle(visit):
        return _USES["bundle"]
    if judges_the_paper(visit):
        return "The verdicts use the paper's settings. Change one to run your own.", SETTING_NAMES
    if visit.route.name == "what_if":
        swept = sweep_name(visit.option("sweep"))
        return f"{setting_label(swept)} takes the page's values instead.", (swept,)
    return _USES.get(visit.route.name, ("", ()))


def note(visit: Visit) -> str:
    """Empty on a page that uses every setting."""
    return _use(visit)[0]


def needs_settings(visit: Visit) -> bool:
    return _use(visit)[1] != SETTING_NAMES


def leaves_the_paper(visit: Visit) -> bool:
    """Whether the page shows results at settings that are not the paper's."""
    if _shows_a_bundle(visit):
        return bool(departures(st.session_state[OPENED_BUNDLE][2].study.experiment))
    return bool(set(departures(visit.last_valid)) - set(_use(visit)[1]))
