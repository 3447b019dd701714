import gc
import os
import sys

import pytest
from hypothesis import settings

from h2ma import cli
from h2ma.figures import printing, style
from h2ma.limits import limits
from tests.support import in_plotly, needs_pygmo

_MAIN = sys.modules["__main__"]
_PRINTED_FEATURES = set()

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


def pytest_collection_modifyitems(items):
    """A docstring's example cannot skip itself."""
    for item in items:
        if item.name.endswith(".PygmoH2MA"):
            item.add_marker(needs_pygmo)


@pytest.fixture(scope="session", autouse=True)
def _no_settings_from_outside(tmp_path_factory):
    """Whatever outlives a test's own cache folder must not reach the user's either."""
    os.environ["H2MA_CACHE_DIR"] = str(tmp_path_factory.mktemp("cache"))
    for name in ["H2MA_DEBUG", "H2MA_WORKERS", *(limit.variable for limit in limits.ALL)]:
        os.environ.pop(name, None)


@pytest.fixture(scope="session", autouse=True)
def _plotly_checks_every_figure():
    unchecked = style.figure

    def checked(*arguments, **layout):
        in_plotly(figure := unchecked(*arguments, **layout))
        return figure

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(style, "figure", checked)
        yield


@pytest.fixture(autouse=True)
def cache_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("H2MA_CACHE_DIR", str(tmp_path / "cache"))
    return tmp_path / "cache" / "runs"


@pytest.fixture(autouse=True)
def _own_main_module():
    """Streamlit makes app.py the main module, which a later test's Dask workers would then run."""
    sys.modules["__main__"] = _MAIN


@pytest.fixture
def h2ma_cli(capfd):
    """Run a command line; gives its exit status, standard output and standard error."""

    def run(*arguments):
        words = [w for a in arguments for w in (a.split() if isinstance(a, str) else [str(a)])]
        return cli.main(words), *capfd.readouterr()

    return run


@pytest.fixture(scope="session")
def companion_file(tmp_path_factory):
    """The one report that is printed whole. The workers of pytest-xdist share it."""
    base = tmp_path_factory.getbasetemp()
    shared = (base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / "companion.html"
    if not shared.exists():
        folder = tmp_path_factory.mktemp("companion")
        with pytest.MonkeyPatch.context() as patch:
            patch.setenv("H2MA_CACHE_DIR", str(folder))
            assert cli.main(["report", "--out", str(folder / shared.name)]) == 0
        (folder / shared.name).replace(shared)
    return shared


@pytest.fixture
def quick_printing(monkeypatch):
    """Matplotlib takes most of a report's time, so it draws only the charts that have a feature
    which it has not drawn before. The files of the others hold just their footnote."""
    export = printing.export

    def export_if_new(figure, *formats, footnote=""):
        if (features := _features(figure)) <= _PRINTED_FEATURES:
            return [footnote.encode() for _ in formats]
        files = export(figure, *formats, footnote=footnote)
        _PRINTED_FEATURES.update(features)
        return files

    monkeypatch.setattr(printing, "export", export_if_new)
    monkeypatch.setattr(gc, "collect", lambda: 0)  # a report calls it to free each drawing


def _features(figure):
    """Its axes' options, and its kinds of trace with no point, one point or more."""
    options = {key for name, part in figure.layout.items() if "axis" in name for key in part}
    traces = {(t["type"], t.get("mode"), "fill" in t, min(len(t["x"]), 2)) for t in figure.data}
    return options | traces
