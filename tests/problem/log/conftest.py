import pytest

from h2ma.algorithms.adaptive import surrogate


@pytest.fixture
def log(tmp_path):
    return tmp_path / "run.csv"


@pytest.fixture(autouse=True)
def _short_opening(monkeypatch):
    """So that short runs of Adaptive H2MA are quick, and reach its other moves."""
    monkeypatch.setattr(surrogate, "_STEPS", 20)
