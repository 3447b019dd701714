"""The home page: does the paper hold?"""

from functools import partial

import streamlit as st

from h2ma.content import companion, paper, verdicts
from h2ma.content.blocks import Text
from h2ma.dashboard import controls, display, home, jobs, live, memo, paper_figures, shell
from h2ma.dashboard.state import visit
from h2ma.experiments.spec import PAPER, Experiment
from h2ma.paper.studies import preset
from h2ma.sharing import report

_JUDGE = {"paper": "Judge at the paper's settings", "mine": "Judge at my settings"}


def render(experiment: Experiment) -> None:
    mine = visit().option("judge") == "mine"
    study = preset("claims", experiment if mine else PAPER)
    view = live.open_page("Does the H2MA paper hold?", study, counts_runs=False)
    if view.results:
        answer, overview, scoreboard, rest = memo.section(verdicts.home, view.results)
        with view.area("finding"):
            display.blocks([answer, Text(paper.SUMMARY)])
        with view.area():
            display.blocks([overview])
            if not mine:  # after the chart, since a new server must first judge the map
                scoreboard = memo.section(home.with_the_map, view.results)
            display.blocks([scoreboard])
    with st.container(horizontal=True, key="home-actions"):
        controls.option_choice("Judge the claims at", "judge", _JUDGE)
        _companion()
    if view.results:
        with view.area("details"):
            paper_figures.section(view.results)
            display.blocks(rest)
    if (citation := controls.expander("Cite the paper")).open:  # st.code loads 1.5 MB of scripts
        citation.code(paper.BIBTEX, language=None, wrap_lines=True)


def _companion() -> None:
    store = jobs.board().store

    def write() -> bytes:
        return report.render_companion(PAPER, store.find(companion.run_specs(PAPER)))

    display.download(
        "Download the companion",
        partial(memo.shared().get, "companion", write),
        "h2ma-companion.html",
        "text/html",
        type="primary",
        help="The whole reproduction at the paper's settings as one offline HTML file, for a "
        "reviewer or a supplement. The first download takes a while to write.",
        disabled=not store.has_shipped,
    )


shell.show(render)
