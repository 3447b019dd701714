"""The home page's section with the paper's table and figures, one at a time."""

import streamlit as st

from h2ma.content import paper_figures
from h2ma.content.blocks import Code, Heading, Text
from h2ma.content.paper_figures import EXAMPLE, GRADIENTS, NUMBERS, PROBLEM_OF, TABLE
from h2ma.content.verdicts import Destination
from h2ma.dashboard import controls, display, memo
from h2ma.dashboard.routes import ROUTES
from h2ma.dashboard.state import visit
from h2ma.experiments.results import Results
from h2ma.experiments.spec import ALL_PROBLEMS

_LABELS = {number: "Table I" if number == TABLE else f"Fig. {number}" for number in NUMBERS}
# Once for each figure, so that a return to the home page starts at its top. The page above may
# still grow, so the section is held in view until the visitor does something.
_BRING_INTO_VIEW = """<span class="invisible"></span><script>
if (window.h2maFigure !== "NUMBER") {
  window.h2maFigure = "NUMBER";
  const section = document.querySelector(".st-key-paper-figures");
  const held = new ResizeObserver(() => section.scrollIntoView({block: "nearest"}));
  for (let part = section; part; part = part.parentElement) held.observe(part);
  for (const event of ["wheel", "pointerdown", "keydown", "popstate"])
    addEventListener(event, () => held.disconnect(), {once: true, capture: true});
}
</script>"""


def section(results: Results) -> None:
    """`results` are the claims'. It opens on the table, which does not delay the first chart."""
    asked = visit().option("figure")
    with st.container(key="paper-figures", gap="xsmall"):
        display.blocks([Heading(paper_figures.TITLE), Text(paper_figures.SOURCE, "aside")])
        number = asked if asked in NUMBERS else TABLE
        controls.option_choice("The paper's table or figure", "figure", _LABELS, number)
        for block in memo.section(paper_figures.shown, results, number):
            if isinstance(block, Code):
                st.code(block.text, language="python")
            else:
                display.blocks([block])
        _link(results, number)
        if asked in NUMBERS:
            st.html(_BRING_INTO_VIEW.replace("NUMBER", number), unsafe_allow_javascript=True)


def _link(results: Results, number: str) -> None:
    if number in PROBLEM_OF:
        page, problem, label = "convergence", PROBLEM_OF[number], "See the gaps and the tests"
    elif number == GRADIENTS:
        page, problem, label = "gradients", ALL_PROBLEMS, "See the ratios, with ZDT6"
    elif number == EXAMPLE:
        page, problem, label = "how_it_works", "zdt1", "Watch it on a real run"
    else:
        return
    form = results.study.experiment.changed(problem=problem, reference=None)
    controls.page_link(ROUTES[page], label, ":material/arrow_forward:", Destination(page, form, {}))
