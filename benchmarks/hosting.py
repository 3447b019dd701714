"""The first visit beside a bare Streamlit page, and the memory on a small host. Exits 1 on a miss.

Name sections to run only those. `benchmarks.speed` includes them all.
"""

import shutil
import tempfile
import threading
import time
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import psutil

from benchmarks import visitors
from benchmarks.server import CHECKOUT, Server, chromium, serve, streamlit_run
from benchmarks.targets import Row, against, main
from h2ma.content.questions import QUESTIONS
from h2ma.dashboard.routes import ROUTES

_BARE_PAGE = """
import plotly.graph_objects as go
import streamlit as st

st.title("One chart")
st.plotly_chart(go.Figure(go.Scatter(x=[1, 2, 3], y=[3, 1, 2])))
"""
# Notes the end of the first frame that has each part.
_STOPWATCH = """
window.painted = {};
(function look() {
  for (const [part, selector] of [["text", ".scoreboard"], ["chart", ".js-plotly-plot .trace"]])
    if (document.querySelector(selector)) setTimeout(() => (painted[part] ??= performance.now()));
  requestAnimationFrame(look);
})();
"""
_PEER, _RATIO, _MEGABYTES = "a bare page", 1.5, 680
_COLD_RATIO = 2.3  # under `streamlit run`, the first visitor waits for the code to load
_SETTLING_SECONDS = 10  # a server's first visit starts its workers


def painting_times(address: str) -> dict[str, float]:
    """The seconds until each part is painted, in a browser that has just started."""
    with chromium() as browser:
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        page.add_init_script(_STOPWATCH)
        page.goto(address, wait_until="commit")
        page.wait_for_function("window.painted?.chart", polling=100, timeout=300_000)
        return {part: ms / 1000 for part, ms in page.evaluate("painted").items()}


@contextmanager
def _folder() -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder:
        yield Path(folder)


@contextmanager
def bare_server() -> Iterator[Server]:
    with _folder() as folder:
        (folder / "app.py").write_text(_BARE_PAGE)
        shutil.copytree(CHECKOUT / ".streamlit", folder / ".streamlit")
        with streamlit_run(folder, folder) as server:
            yield server


def first_visit() -> Iterator[Row]:
    with bare_server() as bare, _folder() as folder, serve(folder) as ours:
        visitors.visit(bare, [""])
        visitors.visit(ours, ["", "convergence"])
        time.sleep(_SETTLING_SECONDS)
        addresses = bare.url, ours.url, f"{ours.url}/convergence"
        rounds = [[painting_times(address) for address in addresses] for _ in range(7)]
    peer, home, convergence = ([v["chart"] for v in page] for page in zip(*rounds, strict=True))
    text = [at_home["text"] for _, at_home, _ in rounds]
    yield against("First visit: the home page's chart", home, _PEER, peer, _RATIO)
    yield against("First visit: the verdicts' text", text, "that chart", home, None)
    yield against("First visit: Convergence's chart", convergence, _PEER, peer, None)


def cold_start() -> Iterator[Row]:
    peer, times = [], defaultdict(list)
    starters: dict[str, Callable] = {"h2ma app": serve, "streamlit run": streamlit_run}
    for _ in range(3):
        with bare_server() as bare:
            peer.append(painting_times(bare.url)["chart"])
        for command, start in starters.items():
            with _folder() as folder, start(folder) as server:
                times[command].append(painting_times(server.url)["chart"])
    for command, seconds in times.items():
        subject = f"The home page's chart, straight after `{command}`"
        yield against(
            subject, seconds, _PEER, peer, _RATIO if command == "h2ma app" else _COLD_RATIO
        )


@contextmanager
def _memory_samples(server: Server) -> Iterator[list[tuple[int, int]]]:
    """The PSS of the server and its workers, and what it would be with no other process."""
    samples, done = [], threading.Event()

    def sample() -> None:
        root = psutil.Process(server.process.pid)
        while not done.wait(0.25):
            with suppress(psutil.Error):
                # Until it has started, a worker shows the server's own memory as its own.
                workers = [child for child in root.children() if child.cmdline() != root.cmdline()]
                maps = [m for process in (root, *workers) for m in process.memory_maps()]
                files: Counter[str] = Counter()
                for m in maps:  # processes share a file's pages, but not what they wrote to them
                    files[m.path] = max(files[m.path], m.rss - m.anonymous)
                alone = sum(m.anonymous for m in maps) + files.total()
                samples.append((sum(m.pss for m in maps), alone))

    threading.Thread(target=sample, daemon=True).start()
    try:
        yield samples
    finally:
        done.set()


def _open_every_page(visitor: visitors.Visitor) -> list[visitors.View]:
    return [visitor.open(route.path) for route in ROUTES.values()]


def _ask_what_if(visitor: visitors.Visitor) -> visitors.View:
    visitor.open("what_if")
    visitor.choose(next(question.text for question in QUESTIONS if question.sweep == "dimension"))
    return visitor.wait_for_jobs()


def _peak_megabytes(kernels: Path) -> tuple[float, float]:
    with ExitStack() as stack:
        folder = stack.enter_context(_folder())
        host = streamlit_run(folder, H2MA_WORKERS="1", NUMBA_CACHE_DIR=str(kernels))
        server = stack.enter_context(host)
        samples = stack.enter_context(_memory_samples(server))
        crowd = [stack.enter_context(visitors.arrive(server)) for _ in range(10)]
        pool = stack.enter_context(ThreadPoolExecutor(len(crowd)))
        views = [view for views in pool.map(_open_every_page, crowd) for view in views]
        crowd[1].open("")
        answer = pool.submit(_ask_what_if, crowd[0])
        companion = crowd[1].download("companion")
        if any(view.errors for view in (*views, answer.result())) or b"</html>" not in companion:
            raise RuntimeError(f"A visitor met an error:\n{server.log.read_text()}")
    proportional, alone = (max(column) / 1e6 for column in zip(*samples, strict=True))
    return proportional, alone


def small_host() -> Iterator[Row]:
    """Ten visitors open every page. Then one asks a what-if while another gets the companion."""
    with _folder() as kernels:
        for state in ("no kernel compiled", "kernels compiled"):
            proportional, alone = _peak_megabytes(kernels)
            subject = f"Peak memory with one worker and 10 visitors, {state}"
            beside = f"{proportional:.0f} MB of PSS beside the benchmark's process"
            yield Row(subject, f"{alone:.0f} MB", beside, f"{_MEGABYTES} MB", alone <= _MEGABYTES)


SECTIONS = (first_visit, cold_start, small_host)

if __name__ == "__main__":
    main(__doc__, SECTIONS)
