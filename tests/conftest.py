import os
import sys

import pytest
from hypothesis import settings

from h2ma import cli
from h2ma.experiments import limits
from h2ma.figures import style
from tests.support import in_plotly, needs_pygmo

_MAIN = sys.modules["__main__"]

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


def pytest_collection_modifyitems(items):
    """A docstring's example cannot skip itself."""
    for item in items:
        if item.name.endswith((".NSGA2", ".PygmoH2MA")):
            item.add_marker(needs_pygmo)


@pytest.fixture(scope="session", autouse=True)
def _no_settings_from_outside():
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
    folder = tmp_path_factory.mktemp("companion")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("H2MA_CACHE_DIR", str(folder))
        assert cli.main(["report", "--out", str(folder / "companion.html")]) == 0
    return folder / "companion.html"
