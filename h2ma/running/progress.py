"""Messages and a job's progress on standard error. Failing to write them never fails the job."""

import os
import sys
import time
from collections.abc import Callable
from contextlib import suppress

from tqdm import tqdm

from h2ma.running.estimates import spoken
from h2ma.running.job import Job

_BAR = "|{bar:30}| {n_fmt}/{total_fmt} runs{postfix}"
_LOOK_SECONDS = 0.2
_FIRST_LINE_SECONDS, _MOST_SECONDS_BETWEEN_LINES = 2.0, 60.0


def say(message: str) -> None:
    if sys.stderr is None:  # closed, so `print` would write into the results
        return
    try:
        print(message, file=sys.stderr, flush=True)
    except OSError:
        # The text stays in the buffer, and would fail again as Python exits.
        with suppress(OSError), open(os.devnull, "wb") as nowhere:
            os.dup2(nowhere.fileno(), sys.stderr.fileno())


def follow(job: Job, hold_up: Callable[[], str | None] = lambda: None) -> None:
    """Wait for the job, with a bar on a terminal and with a line now and then elsewhere.

    `hold_up` gives the reason why no run can go on at present, if there is one.
    """
    has_bar = not job.settled and sys.stderr is not None and sys.stderr.isatty()
    pause, last_line, last_reason = _FIRST_LINE_SECONDS, time.monotonic(), None
    with tqdm(total=job.total, bar_format=_BAR, disable=not has_bar, file=sys.stderr) as bar:
        while not job.finished.wait(_LOOK_SECONDS):
            reason = hold_up()
            if reason and reason != last_reason:
                bar.clear()
                say(f"h2ma: {reason}")
            last_reason = reason
            if has_bar:
                bar.n = job.done
                bar.set_postfix_str("waiting" if reason else _outlook(job))
            elif not reason and time.monotonic() - last_line >= pause:
                say(f"{job.done}/{job.total} runs, {_outlook(job)}")
                pause, last_line = min(2 * pause, _MOST_SECONDS_BETWEEN_LINES), time.monotonic()
        bar.n = job.done
        bar.set_postfix_str("", refresh=False)


def _outlook(job: Job) -> str:
    share, seconds = job.outlook()
    return f"{share:.0%} of the work, about {spoken(seconds)} left"
