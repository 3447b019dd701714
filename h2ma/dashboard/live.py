"""The head of a results page, and the results to draw under it while others are computed."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from h2ma._util.wording import counted
from h2ma.content import captions, cautions, exports
from h2ma.content.blocks import Block, Text
from h2ma.dashboard import display, gathering, jobs, memo, progress, share
from h2ma.dashboard.gathering import Supply
from h2ma.dashboard.state import visit
from h2ma.experiments.results import LabelledRun, Results
from h2ma.experiments.study import Study
from h2ma.running import stand_ins
from h2ma.running.estimates import spoken


@dataclass
class View:
    """The results that a page draws, and where it draws them.

    Attributes:
        results: the first seeds that all series have, or else the page's last results, if any.
        outdated: the results are for earlier settings. Whatever is in an `area` is then dimmed.
    """

    results: Results | None
    outdated: bool

    def area(self, name: str = "main") -> DeltaGenerator:
        return st.container(key=f"results-{name}", gap="xsmall")

    def draw(self, finding: Block, *rest: Block) -> None:
        with self.area("finding"):
            display.blocks([finding])
        with self.area():
            display.blocks(rest)


def open_page(
    title: str,
    study: Study,
    imported: Sequence[LabelledRun] = (),
    complete: bool = False,
    notices: Sequence[str] = (),
    counts_runs: bool = True,
) -> View:
    """Without `counts_runs`, the head says nothing once all the runs are there."""
    study = stand_ins.runnable(study, jobs.board().store, complete)
    head = display.title(title, captions.study_scope(study))
    key = study, complete
    current = None if imported else memo.shared().peek(key)
    supply = Supply({}, []) if current else gathering.supply(key, study.run_specs, study, complete)
    current = current or _first_seeds(study, supply, imported)
    if current and not supply.missing and not imported:
        memo.shared().get(key, lambda: current)
    shown = _current_or_last(current)
    outdated = bool(shown and not current)
    # Not a `:has()` rule in the style sheet, which the browser would test at every change.
    st.html(f'<style>[class*="st-key-results-"] {{ opacity: {0.35 if outdated else 1} }}</style>')
    if shown:
        display.set_scope(display.literal(exports.settings_text(shown.study, " · ")))
    with head:
        with st.container(key="status", horizontal=True, vertical_alignment="center"):
            lead = _lead(study, shown, outdated) if counts_runs or supply.missing else ""
            status(supply, lead, nothing_drawn=not current)
        share.control(study, current, pending=bool(supply.missing))
    with st.container(key="notices"):  # one slot either way, so that the charts keep their place
        if supply.refusal:
            st.error(display.literal(supply.refusal))
        texts = [*jobs.board().store.warnings, *supply.faults, *notices]
        texts += memo.section(cautions.about_imports, shown) if shown and shown.imported else []
        display.blocks(Text(text, "warning") for text in dict.fromkeys(texts))
    return View(shown, outdated)


def status(supply: Supply, lead: str, nothing_drawn: bool) -> None:
    """For a horizontal container: what is shown, what is under way, and what Run would take.

    It names one time at most: the time left of a job that was asked for, or else that of Run.
    """
    job, rest = supply.job, supply.behind_run
    if job and supply.missing and not supply.whole:
        due = progress.when_seeds_arrive(job, supply.missing[0].seed, nothing_drawn)
        progress.bar(job, lead, due, nothing_drawn)
    elif job:
        progress.bar(job, lead, nothing_drawn=nothing_drawn)
    else:
        st.caption(f"Cancelled. {lead}" if supply.cancelled else lead, width="stretch")
    if rest and (not job or job.job.automatic):
        subject = "Computing these takes" if nothing_drawn and not job else "The rest take"
        st.caption(f"{subject} about {spoken(gathering.seconds_for(rest))}.", width="content")
        gathering.run_button(supply.button)


def _current_or_last(current: Results | None) -> Results | None:
    """Only the latest page's results are remembered, since they can be large."""
    route = visit().route
    if current:
        st.session_state["last-results"] = {route.name: current}
    return st.session_state.get("last-results", {}).get(route.name)


def _lead(study: Study, shown: Results | None, outdated: bool) -> str:
    if shown is None:
        return "No runs to show yet."
    if outdated:
        return ":orange-badge[Outdated] These are the earlier settings' results."
    if shown.out_of:
        return f"Showing **{shown.study.runs:,} of {counted(shown.out_of, 'run')}**."
    return f"Showing all {study.runs:,} runs." if study.runs > 1 else "Showing 1 run."


def _first_seeds(study: Study, supply: Supply, imported: Sequence[LabelledRun]) -> Results | None:
    """Whole seeds only, so that every algorithm has as many runs as the page says."""
    experiment, missing = study.experiment, supply.missing
    if supply.faults and missing and not supply.job:
        # An algorithm that cannot run must not hold back the others.
        failed = {spec.algorithm for spec in missing if spec.seed == experiment.seed}
        if others := tuple(name for name in experiment.algorithms if name not in failed):
            pins = [pin for pin in experiment.pins if pin.algorithm not in failed]
            cells = tuple(cell for cell in study.cells if cell.algorithm not in failed)
            form = experiment.changed(algorithms=others, pin=pins)
            study = replace(study, experiment=form, cells=cells)
            missing = [spec for spec in study.run_specs if spec not in supply.found]
    if not missing:
        return Results(study, supply.found, imported)
    if seeds := (missing[0].seed or 0) - experiment.seed:
        return Results(study.first_seeds(seeds), supply.found, imported, study.runs)
    waiting = {spec.problem for spec in missing if spec.seed == experiment.seed}
    ready = [problem for problem in study.problems if problem not in waiting]
    if ready and study.kind == "comparison":  # its panels fill one by one
        return Results(study.on(*ready).first_seeds(1), supply.found, imported, study.runs)
    return None
