"""The Share control at the top of each page: its link, command and files, and a check."""

from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass
from functools import partial
from ipaddress import ip_address
from typing import Any
from urllib.parse import urlsplit

import streamlit as st

from h2ma.content import captions, exports
from h2ma.dashboard import controls, display, gathering, jobs, memo, progress
from h2ma.dashboard.jobs import SharedJob
from h2ma.dashboard.routes import Route
from h2ma.dashboard.state import visit
from h2ma.experiments.results import Results
from h2ma.experiments.study import Study
from h2ma.running.estimates import spoken
from h2ma.sharing import bundle, links, recipes, report, verify

_SAMPLE = 20


@dataclass
class _Check:
    subject: Hashable
    shared: SharedJob
    outcome: verify.Verification | None = None


def control(
    study: Study | None = None, results: Results | None = None, pending: bool = False
) -> None:
    """`results` are those on the page, which may be the first seeds of `study`."""
    with st.popover("Share", icon=":material/share:", key="share"):
        current, shown = visit(), results.study if results else study
        experiment = current.last_valid
        if results and results.out_of:
            experiment = experiment.changed(runs=results.study.experiment.runs)
        address = _address(current.route)
        query = links.query_string(current.query(current.route, experiment))
        st.code(f"{address}?{query}", language=None, wrap_lines=True)
        st.caption(" ".join(_notes(address, results, pending)))
        if results:
            downloads(results)
            check(results, results.study)
        if shown:
            command, python = st.tabs(["Command", "Python"])
            command.code(recipes.command(shown, _options()), language="bash", wrap_lines=True)
            lines = recipes.python_lines(shown, _options())
            python.code(lines, language="python", height=200)


def _address(route: Route) -> str:
    """The page's address as the visitor's browser has it, behind whatever proxy or prefix."""
    address = (st.context.url or f"/{route.path}").partition("?")[0]
    return address if route.path else address.removesuffix("/") + "/"


def _notes(address: str, results: Results | None, pending: bool) -> Iterator[str]:
    yield "The link opens this page with these settings."
    if is_local(address):
        file = "the report" if results else "the companion from the home page"
        yield f"**It works only on this computer.** To share with someone else, send {file}."
    if results and results.imported:
        yield "Your uploaded results are not part of the link, but are in the report and bundle."
    if pending and results:
        yield "The link and the files cover only the runs that have finished."
    elif pending:
        yield "The files will be offered once the first runs have finished."


def is_local(address: str) -> bool:
    host = urlsplit(address).hostname or "localhost"
    try:
        return ip_address(host).is_loopback or ip_address(host).is_unspecified
    except ValueError:
        return host == "localhost" or host.endswith(".localhost")


def _options() -> dict[str, Any]:
    return {option: visit().option(option) for option in visit().route.options}


def downloads(results: Results) -> None:
    study, uploads = results.study, results.imported
    name = exports.file_stem(study, study.kind, uploads)
    page = exports.file_stem(study, f"{visit().route.name}-report", uploads, display.view_words())
    files: list[tuple[str, Callable[[Results], bytes], str, str]] = [
        ("Report (HTML)", partial(report.render, options=_options()), f"{page}.html", "text/html"),
        ("Bundle (ZIP)", bundle.write, f"{name}.zip", "application/zip"),
        ("Indicator values (CSV)", exports.checkpoints_csv, f"{name}.csv", "text/csv"),
    ]
    with st.container(horizontal=True, gap="xsmall"):
        for label, build, file, kind in files:
            display.download(label, partial(build, results), file, kind, type="secondary")
    st.caption(
        "The report shows these results offline, in any browser. The bundle holds the runs "
        "themselves, for opening here or checking with `h2ma verify`."
    )


def _cost(results: Results) -> tuple[int, float]:
    runs = verify.rerunnable(results)
    return len(runs), gathering.seconds_for(runs)


def check(results: Results, subject: Hashable) -> None:
    """Rerun without the cache, and compare. `subject` tells one set of results from another."""
    current: _Check | None = st.session_state.get("check")
    current = current if current and current.subject == subject else None
    if current and current.shared.active:  # the sidebar shows it too, for when this is closed
        with st.container(horizontal=True, vertical_alignment="center"):
            progress.bar(current.shared, "Verifying.")
        return

    def begin(sample: int | None) -> None:
        specs = verify.choose(results, sample)
        shared = jobs.board().start(
            object(), f"verifying {captions.study_title(results.study)}", specs, fresh=True
        )
        st.session_state["check"] = _Check(subject, shared)

    runs, seconds = memo.section(_cost, results) if subject == results.study else _cost(results)
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        if runs > _SAMPLE:
            controls.button(f"Verify a sample of {_SAMPLE} runs", partial(begin, _SAMPLE))
        controls.button(
            f"Verify all by rerunning them (about {spoken(seconds)})",
            partial(begin, None),
            key="verify",
        )
    if not current or current.shared.job.cancelled:
        return
    if errors := current.shared.job.errors:
        st.warning(display.literal(f"The check could not finish. {' '.join(errors)}"))
        return
    outcome = current.outcome = current.outcome or verify.compare(
        results, current.shared.job.records
    )
    tones = {verify.IDENTICAL: st.success, verify.CONSISTENT: st.info, verify.DIFFERENT: st.error}
    tone = tones.get(outcome.outcome, st.warning)
    tone(display.literal(outcome.summary[0].upper() + outcome.summary[1:]))
    if outcome.details:
        with st.expander("Details", expanded=outcome.outcome != verify.IDENTICAL):
            st.code("\n".join(outcome.details), language=None, wrap_lines=True)
