"""A real dashboard on loopback, and a real browser, for benchmarks and tests."""

import os
import shutil
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from pathlib import Path

from playwright.sync_api import Browser, sync_playwright

CHECKOUT = Path(__file__).resolve().parent.parent
_BROWSER_FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-quic",
    "--enable-unsafe-swiftshader",  # draws the 3-D front without a GPU
]


@dataclass
class Server:
    process: subprocess.Popen[bytes]
    port: int
    log: Path

    @property
    def url(self) -> str:
        return f"http://127.0.0.1:{self.port}"


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def importing_from(checkout: Path) -> dict[str, str]:
    """An environment in which Python finds that checkout's h2ma, wherever it starts."""
    return os.environ | {"PYTHONPATH": str(checkout), "PYTHONSAFEPATH": "1"}


def serve(
    folder: Path, command: Sequence[str] = (sys.executable, "-m", "h2ma"), **variables: str
) -> AbstractContextManager[Server]:
    """Start `h2ma app` in `folder`, with its cache there. No request is sent to it."""
    return _started([*command, "app", "--port"], folder, folder, variables)


def streamlit_run(
    folder: Path, checkout: Path = CHECKOUT, wrapper: Sequence[str] = (), **variables: str
) -> AbstractContextManager[Server]:
    """Start the `app.py` of `checkout` as a shared host does, with no kernel compiled."""
    command = [*wrapper, sys.executable, "-m", "streamlit", "run", "app.py"]
    command += ["--server.address", "127.0.0.1", "--server.port"]
    variables = {"NUMBA_CACHE_DIR": str(folder / "kernels"), "PYTHONPATH": ""} | variables
    return _started(command, checkout, folder, variables)


@contextmanager
def _started(
    command: Sequence[str], start_in: Path, folder: Path, variables: dict[str, str]
) -> Iterator[Server]:
    """The port is the last word of the command."""
    port, log = free_port(), folder / "server.log"
    own = {"H2MA_CACHE_DIR": str(folder / "cache"), "STREAMLIT_SERVER_HEADLESS": "true"}
    with log.open("wb") as output:
        process = subprocess.Popen(
            [*command, str(port)],
            cwd=start_in,
            env=os.environ | own | variables,
            stdout=output,
            stderr=subprocess.STDOUT,
        )
    try:
        deadline = time.monotonic() + 120
        while f":{port}" not in log.read_text():
            if process.poll() is not None or time.monotonic() > deadline:
                raise RuntimeError(f"The server did not start:\n{log.read_text()}")
            time.sleep(0.1)
        yield Server(process, port, log)
    finally:
        process.send_signal(signal.SIGTERM)
        try:
            process.wait(20)
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()


def find_chromium() -> str | None:
    names = ("chromium", "chromium-browser", "google-chrome", "chrome")
    return os.environ.get("H2MA_CHROMIUM") or next(filter(None, map(shutil.which, names)), None)


@contextmanager
def chromium(*flags: str) -> Iterator[Browser]:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=find_chromium(), args=[*_BROWSER_FLAGS, *flags]
        )
        try:
            yield browser
        finally:
            browser.close()
