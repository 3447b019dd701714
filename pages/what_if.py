"""The What-if page."""

import streamlit as st

from h2ma._util.errors import InputError
from h2ma._util.parameters import flag
from h2ma.content import questions, sweep
from h2ma.content.questions import Question
from h2ma.dashboard import controls, display, gathering, live, memo, shell
from h2ma.dashboard.comparison import one_problem, pick_problem
from h2ma.dashboard.state import visit
from h2ma.experiments.spec import PAPER, PARAMETERS, Experiment, setting_label
from h2ma.experiments.sweep import SWEEPABLE, suggested_values, sweep_name, sweep_study

_DETAILS = "The numbers, and the convergence at each value"
_OWN_SWEEP = "My own sweep"


def render(experiment: Experiment) -> None:
    name, problem = sweep_name(visit().option("sweep")), one_problem(experiment.problems)
    top, form = st.container(gap="xsmall"), st.container(horizontal=True, key="sweep-controls")
    study, refusal = None, ""
    try:
        study = sweep_study(experiment.on(problem), name, visit().option("values"))
    except InputError as error:
        refusal = str(error)
    with form:
        _questions(questions.asked(study) if study else None)
        _sweep_controls(name, experiment.on(problem))
    pick_problem(experiment.problems)
    with top:
        if not study:
            display.title("What if?", "")
            st.error(display.literal(refusal))
            return
        view = live.open_page("What if?", study)
        if not view.results:
            return
        finding, *rest = memo.section(sweep.headline, view.results)
        with view.area("finding"):
            display.blocks([finding])
    with view.area():
        display.blocks(rest)
        with (fold := controls.expander(_DETAILS)):
            if fold.open:
                display.blocks(memo.section(sweep.details, view.results))


def _sweep_controls(name: str, experiment: Experiment) -> None:
    def choose(new: str) -> None:
        visit().set_options(sweep=flag(new), values=suggested_values(new, experiment))

    accepts = "a point such as 2,11, or default"
    definition = PARAMETERS.get(name)
    controls.selectbox(
        "Or vary any setting",
        SWEEPABLE,
        format_func=setting_label,
        width=220,
        **controls.bound("option-sweep", name, choose),
    )
    st.text_input(
        "Its values, separated by semicolons",
        help=f"Each is {definition.accepts if definition else accepts}.",
        width=300,
        **controls.bound_option("values"),
    )


def _questions(asked: Question | None) -> None:
    by_text = {question.text: question for question in questions.QUESTIONS}
    controls.selectbox(
        "Ask a question",
        list(by_text) if asked else [_OWN_SWEEP, *by_text],
        help="A question replaces the settings in the sidebar with its own. Back restores yours.",
        width=420,
        **controls.bound(
            "question", asked.text if asked else _OWN_SWEEP, lambda text: _ask(by_text.get(text))
        ),
    )


def _ask(question: Question | None) -> None:
    if question:
        visit().reset()
        visit().edit(**{"problem": PAPER.problems} | question.settings)
        visit().set_options(sweep=question.sweep, values=question.values)
        gathering.request_run()


shell.show(render)
