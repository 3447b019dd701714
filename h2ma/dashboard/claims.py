"""Show the verdicts in Streamlit."""

from weakref import WeakKeyDictionary

import streamlit as st

from h2ma.analysis.verdicts import Judgement
from h2ma.content import verdicts
from h2ma.content.blocks import Robustness, Scoreboard, Verdict
from h2ma.dashboard import controls
from h2ma.experiments.choices import Choice
from h2ma.sharing import markup

# Each lasts as long as its block, which the memo holds and counts.
_written: WeakKeyDictionary[Verdict | Scoreboard | Robustness, str] = WeakKeyDictionary()


def draw(block: Verdict | Scoreboard | Robustness) -> None:
    if block not in _written:
        _written[block] = _html(block)
    st.html(_written[block])


def _html(block: Verdict | Scoreboard | Robustness) -> str:
    if isinstance(block, Scoreboard):
        return markup.scoreboard(block)
    if isinstance(block, Verdict):
        return markup.card(block.judgement, _link)
    return (
        f"{markup.robustness(block, _link)}"
        '<details class="measurements"><summary>What we measured under each change</summary>'
        f"{markup.table(verdicts.measurement_rows(block), 'Measurements')}</details>"
    )


def _link(judgement: Judgement, key: str, choice: Choice | None) -> str:
    return controls.link_attributes(verdicts.view_of(judgement, key, choice))
