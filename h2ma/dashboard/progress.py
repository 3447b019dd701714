"""Progress bars with time left and Cancel, which redraw the page as runs finish."""

import time
from collections.abc import Callable

import streamlit as st

from h2ma.dashboard import controls, jobs
from h2ma.dashboard.jobs import SharedJob
from h2ma.dashboard.sessions import this_session
from h2ma.dashboard.state import visit
from h2ma.running.estimates import spoken

_REDRAW_SECONDS = 2.0
# Each tick costs the browser a tenth of a second, which on a laptop is taken from the workers.
_TICK_SECONDS, _EAGER_TICK_SECONDS = 1.0, 0.25
# Whether there is something new to draw, given the seconds since the last drawing and those left.
Due = Callable[[float, float], bool]


def when_seeds_arrive(shared: SharedJob, first_undrawn: int | None, nothing_drawn: bool) -> Due:
    def due(since: float, left: float) -> bool:
        # A redraw just before the end would only hold up the last one.
        worthwhile = nothing_drawn or min(since, left) > _REDRAW_SECONDS
        return worthwhile and (shared.job.first_open_seed or 0) > (first_undrawn or 0)

    return due


def claim(shared: SharedJob) -> None:
    """Mark a job as this page's own."""
    jobs.follow(shared)
    jobs.watched().on_page.add(shared)


def bar(
    shared: SharedJob, lead: str = "", due: Due = lambda *_: False, nothing_drawn: bool = False
) -> None:
    """For a horizontal container. Cancel is outside the fragment, so that it redraws the page."""
    ticker = _eager_ticker if shared.job.automatic and nothing_drawn else _ticker
    with st.container(width="stretch"):
        ticker(shared, lead, due, time.monotonic())
    key = f"cancel-{id(shared)}-{bool(lead)}"
    controls.button("Cancel", lambda: jobs.board().cancel(shared), key=key)


def elsewhere() -> int:
    """Show the jobs that belong to other pages or settings, and return their number."""
    jobs.board().drop_automatic()
    watched = jobs.watched()
    watched.following = {shared for shared in watched.following if shared.active}
    this_session()  # a browser that has reconnected counts as watching again
    others = (watched.following | set(jobs.board().unattended())) - watched.on_page
    for shared in sorted(others, key=id):
        with st.container(border=True, gap="xsmall"):
            st.caption(f"In the background: {shared.title}")
            bar(shared)
    return len(others)


def wait_until(condition: Callable[[], bool], seconds: float) -> bool:
    """Whether it came true in time."""
    deadline = time.monotonic() + seconds
    while not condition():
        if time.monotonic() >= deadline:
            return False
        time.sleep(0.01)
        visit()  # where a newer event cuts this run off
    return True


def _tick(shared: SharedJob, lead: str, due: Due, drawn_at: float) -> None:
    share, left = shared.job.outlook()

    def has_news() -> bool:
        return not shared.active or due(time.monotonic() - drawn_at, left)

    page_is_running = visit().turn.locked()  # as in the first call, and it must get to its end
    # An end that is near is awaited, since the next tick would show it late.
    if not page_is_running and wait_until(has_news, _TICK_SECONDS if left < _TICK_SECONDS else 0):
        controls.refresh()
    # An automatic job takes seconds, and its time would stand beside that of the Run button.
    text = "Computing…" if shared.job.automatic else f"{share:.0%} done, about {spoken(left)} left."
    st.progress(min(share, 1.0), f"{lead} {text}".strip())


_ticker = st.fragment(_tick, run_every=_TICK_SECONDS)
_eager_ticker = st.fragment(_tick, run_every=_EAGER_TICK_SECONDS)
