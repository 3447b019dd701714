"""Show the verdicts in Streamlit."""

from weakref import WeakKeyDictionary

import streamlit as st

from h2ma.content import verdicts
from h2ma.content.blocks import Robustness, Scoreboard, Table
from h2ma.dashboard import controls
from h2ma.experiments.spec import ALL_PROBLEMS, PAPER
from h2ma.paper.choices import Choice
from h2ma.paper.verdicts import Judgement
from h2ma.sharing import markup

# Each lasts as long as its block, which the memo holds and counts.
_written: WeakKeyDictionary[Scoreboard | Robustness, str] = WeakKeyDictionary()


def draw(block: Scoreboard | Robustness) -> None:
    if block not in _written:
        _written[block] = _html(block)
    st.html(_written[block])


def _html(block: Scoreboard | Robustness) -> str:
    if isinstance(block, Scoreboard):
        the_map = verdicts.Destination("fairness", PAPER.changed(problem=ALL_PROBLEMS), {})
        return markup.scoreboard(block, _link, controls.link_attributes(the_map))
    rows = Table("measurements", "Measurements", verdicts.measurement_rows(block))
    return (
        f"{markup.robustness(block, _link)}"
        '<details class="measurements"><summary>What we measured under each change</summary>'
        f"{markup.table(rows)}</details>"
    )


def _link(judgement: Judgement, key: str, choice: Choice | None) -> str:
    return controls.link_attributes(verdicts.view_of(judgement, key, choice))
