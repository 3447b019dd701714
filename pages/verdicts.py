"""The home page: does the paper hold?"""

from functools import partial
from html import escape

import streamlit as st

from h2ma.content import companion, paper, summary, verdicts
from h2ma.dashboard import controls, display, home, jobs, live, memo, shell
from h2ma.dashboard.routes import ROUTES
from h2ma.dashboard.state import visit
from h2ma.experiments.results import Results
from h2ma.experiments.spec import PAPER, Experiment
from h2ma.experiments.study import Study
from h2ma.sharing import report

_INVITATION = (
    "This site reruns its paper against NSGA-II, SPEA2 and SMS-EMOA (SMS1, SMS2), judges each "
    "claim, and lets you try other settings."
)
_JUDGE = {"paper": "Judge at the paper's settings", "mine": "Judge at my settings"}


def render(experiment: Experiment) -> None:
    mine = visit().option("judge") == "mine"
    with st.container(key="home", gap="xsmall"):
        view = live.open_page(
            "Does the H2MA paper hold?", Study("claims", experiment if mine else PAPER)
        )
        with st.container(key="introduction"):
            st.markdown(f"{paper.SUMMARY} {_INVITATION}")
    with view.actions:
        controls.option_choice("Judge the claims at", "judge", _JUDGE)
        _companion()
    if view.results:
        with view.area():
            _content(view.results)


def _companion() -> None:
    store = jobs.board().store

    def write() -> bytes:
        return report.render_companion(PAPER, store.find(companion.run_specs(PAPER)))

    display.download(
        "Download the full report",
        partial(memo.shared().get, "companion", write),
        "h2ma-companion.html",
        "text/html",
        type="primary",
        help="The whole reproduction at the paper's settings as one offline HTML file, for a "
        "reviewer or a supplement. The first download takes a while to write.",
        disabled=not store.has_shipped,
    )


def _content(results: Results) -> None:
    scoreboard, overview, rest = memo.section(verdicts.home, results)
    left, right = st.columns([29, 22], gap="medium")
    with left.container(gap="xsmall"):
        display.blocks([scoreboard])
        beyond = st.container(gap=None, horizontal=True, vertical_alignment="bottom")
    display.blocks(rest)
    if (citation := controls.expander("Cite the paper")).open:  # st.code loads 1.5 MB of scripts
        citation.code(paper.BIBTEX, language=None, wrap_lines=True)
    with right:  # last, so that the text can be read while the chart's scripts load
        display.top_level()
        display.blocks([overview])
    with beyond:
        _map_line()


def _map_line() -> None:
    if line := home.map_line():
        st.html(f'<p class="scoreboard"><b>{summary.BEYOND}.</b> {escape(line)}</p>')
        controls.page_link(ROUTES["fairness"], "See the map", ":material/grid_on:")


shell.show(render)
