"""The speed and memory targets of the dashboard and of `h2ma reproduce`. Exits 1 on a miss.

Name sections to run only those. `benchmarks.speed` includes them all.
"""

import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
from playwright.sync_api import Page

from benchmarks import hosting, visitors
from benchmarks.server import CHECKOUT, chromium, importing_from, serve
from benchmarks.targets import Row, against, main, released_checkout, reported, within
from h2ma.testbed.registry import PAPER_PROBLEMS

_READING_SECONDS = 5  # a visitor looks at a page before asking for the next
_PYMOO_MEMORY = """
import psutil
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.optimize import minimize
from pymoo.problems import get_problem
minimize(get_problem("zdt1"), NSGA2(), ("n_eval", 20_000))
print(psutil.Process().memory_info().rss)
"""


def _reproduce(checkout: Path, cache: Path) -> tuple[float, int]:
    """The seconds, and the bytes of its largest process."""
    started, peak = time.perf_counter(), 0
    process = psutil.Popen(
        [sys.executable, "-m", "h2ma", "reproduce", "--out", cache / "out", "--workers", "2"],
        env=importing_from(checkout) | {"H2MA_CACHE_DIR": str(cache)},
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    )
    while process.poll() is None:
        with suppress(psutil.Error):
            peak = max(peak, *(p.memory_info().rss for p in [process, *process.children()]))
        time.sleep(0.5)
    if process.returncode:
        raise RuntimeError("h2ma reproduce failed.")
    return time.perf_counter() - started, peak


def _beside_release(release: Path, our_cache: Path) -> Row:
    """Only the release's runs are taken out of our full cache, so both compute the same ones."""
    with tempfile.TemporaryDirectory() as folder:
        its_seconds, _ = _reproduce(release, Path(folder))
        its_runs = [path.name for path in Path(folder).glob("runs/*.npz")]
    for name in its_runs:
        (our_cache / "runs" / name).unlink()
    seconds, _ = _reproduce(CHECKOUT, our_cache)
    subject = f"The {len(its_runs):,} runs that the last release makes too"
    return against(subject, [seconds], "that release", [its_seconds], 1)


def reproduce() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        cache = Path(folder)
        seconds, peak = _reproduce(CHECKOUT, cache)
        runs = len(list(cache.glob("runs/*.npz")))
        yield reported(f"`h2ma reproduce`, {runs:,} runs, empty cache, 2 workers", seconds)
        if release := released_checkout():
            yield _beside_release(release, cache)
    peer = int(subprocess.check_output([sys.executable, "-c", _PYMOO_MEMORY]))
    subject = "The largest process of `h2ma reproduce`"
    beside = f"{peak / peer:.1f}x a process that runs pymoo's NSGA-II once"
    yield Row(subject, f"{peak / 1e6:.0f} MB", beside, "1,000 MB", peak <= 1e9)


# Whether the page shows a chart that is for the settings in `scope`, and says `status`.
_DRAWN = """([scope, status, whole]) => {
  const text = (key) => document.querySelector(`.st-key-${key}`)?.innerText ?? "";
  const plot = document.querySelector(".js-plotly-plot");
  const busy = document.querySelector('[data-stale="true"], [data-test-script-state="running"]');
  return text("scope").includes(scope) && text("status").includes(status)
    && plot?.querySelector(".trace") && !plot.closest('[data-stale="true"]') && !plot.seenBefore
    && !(whole && busy);
}"""
_MARK = (
    """() => document.querySelectorAll(".js-plotly-plot").forEach((p) => (p.seenBefore = true))"""
)


def _wait(page: Page, scope: str, status: str, whole: bool = False) -> float:
    page.wait_for_function(_DRAWN, arg=[scope, status, whole], polling=20, timeout=120_000)
    return time.perf_counter()


def _change_dimension(page: Page, dimension: int, finally_shown: str) -> tuple[float, float]:
    """The seconds from Enter to the first chart, and to the one with the status `finally_shown`."""
    page.get_by_role("spinbutton", name="Dimension").fill(str(dimension))
    page.evaluate(_MARK)
    started, scope = time.perf_counter(), f"n = {dimension} "
    page.keyboard.press("Enter")
    first = _wait(page, scope, "Showing ")
    return first - started, _wait(page, scope, finally_shown) - started


@contextmanager
def _convergence_page(**variables: str) -> Iterator[Page]:
    with (
        tempfile.TemporaryDirectory() as folder,
        serve(Path(folder), **variables) as server,
        chromium() as browser,
    ):
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        page.goto(f"{server.url}/convergence")
        _wait(page, "n = 30", "Showing all", whole=True)
        yield page


def dashboard() -> Iterator[Row]:
    with hosting.bare_server() as bare, _convergence_page() as page:
        visitors.visit(bare, [""])
        new, stored, peer = [], [], []
        for dimension in (26, 27, 28, 29, 31, 32, 33):
            with ThreadPoolExecutor() as thread:  # Playwright allows one instance a thread
                peer.append(thread.submit(hosting.painting_times, bare.url).result()["chart"])
            time.sleep(_READING_SECONDS)
            new.append(_change_dimension(page, dimension, "Showing 10 of 100"))
            time.sleep(_READING_SECONDS)
            stored.append(_change_dimension(page, 30, "Showing all")[0])
    first, ten = zip(*new, strict=True)
    yield within("A stored setting, to its first chart", statistics.median(stored), 1)
    yield against(
        "A new setting, to its first chart", first, "a bare page's first visit", peer, 0.5
    )
    yield within("A new setting, to 5 algorithms x 10 runs drawn", statistics.median(ten), 3)


def five_problems() -> Iterator[Row]:
    """Each visit has dimensions of its own, so that neither finds the other's runs."""
    waits: dict[str, list[float]] = {"zdt1": [], "all": []}
    with _convergence_page() as page:
        address = page.url
        for turn in range(10):
            problem = "all" if turn % 2 else "zdt1"
            page.goto(f"{address}?problem={problem}")
            _wait(page, "n = 30", "Showing all", whole=True)
            time.sleep(_READING_SECONDS)
            dimension = 25 + turn + (turn >= 5)
            waits[problem].append(_change_dimension(page, dimension, "Showing ")[0])
    subject = "A new setting on five problems, to its first chart"
    yield against(subject, waits["all"], "one problem", waits["zdt1"], 4)


def fresh_install() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as empty, _convergence_page(NUMBA_CACHE_DIR=empty) as page:
        first, _ = _change_dimension(page, 29, "Showing ")
    subject = "With no kernel compiled: a new setting, as soon as the first page is drawn"
    yield reported(subject, first)


def crowd() -> Iterator[Row]:
    pages = [f"{page}?problem={p}" for page in ("convergence", "fronts") for p in PAPER_PROBLEMS]
    pages += ["", "gradients", "fairness", "how_it_works"]
    reading = [(pages * 5)[first : first + len(pages)] for first in range(45)]
    changing = [
        [f"convergence?dimension={31 + 5 * view + visitor}" for view in range(len(pages))]
        for visitor in range(5)
    ]
    with tempfile.TemporaryDirectory() as folder, serve(Path(folder)) as server:
        first = visitors.visit(server, [""])
        time.sleep(_READING_SECONDS)
        alone = visitors.visit(server, pages)
        together = visitors.crowd(server, reading + changing)
        stored = together[: len(reading) * len(pages)]
        failed = sum(bool(view.errors) for view in first + alone + together)
        failed += sum(not view.charts_and_tables for view in first + alone + stored)
        failed += "Traceback" in server.log.read_text()
    slowest = max(view.seconds for view in alone)
    yield within("A stored view built for the first time, on the server; slowest", slowest, 1)
    subject = f"50 visitors at once, 5 changing settings; slowest of {len(stored)} stored views"
    yield reported(subject, max(view.seconds for view in stored))
    yield Row("Views with an error", str(failed), "", "0", not failed)


SECTIONS = (dashboard, five_problems, fresh_install, crowd, reproduce)

if __name__ == "__main__":
    main(__doc__, SECTIONS)
