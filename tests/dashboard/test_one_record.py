"""The Fronts page, where the shipped run is not the one that this processor finds."""

import io

import numpy as np
import pandas as pd
import pytest

from h2ma._util.wording import number
from h2ma.dashboard import display
from h2ma.limits import limits
from h2ma.sharing import links
from h2ma.storage import shipped
from tests.dashboard.support import tables
from tests.dashboard.test_pages import (  # noqa: F401 (the fixture)
    _one_server,
    charts,
    press,
    said,
    settled,
    visit,
)
from tests.support import made_elsewhere

pytestmark = pytest.mark.slow


def test_the_chart_sentence_table_and_downloads_all_show_the_rerun(monkeypatch):
    form, stored, here = made_elsewhere()
    form, files = form.changed(algorithms="h2ma"), {}
    monkeypatch.setitem(shipped.read(), form.run_spec("h2ma", 0).any_seed, stored.trimmed(False))
    monkeypatch.setattr(
        display, "download", lambda label, build, *_, **__: files.update({label: build})
    )
    monkeypatch.setenv(limits.AUTOMATIC.variable, "0")
    app = visit("fronts", links.query_string(links.query(form, {"variables": "true"})))
    assert "The points of H2MA need a rerun" in said(app.info)
    assert not [*charts(app), *(label for label in files if "CSV of" in label)]

    app = settled(press(app, "Run"))
    f, gap = here.front(form.budget)[0], number(here.final("hypervolume_gap"))
    assert f"H2MA ({len(f)})" in charts(app)[0].proto.spec
    assert f"gap of {gap}." in said(app.info)
    assert tables(app)[0][["Solutions", "Hypervolume gap"]].values.tolist() == [[str(len(f)), gap]]
    for label in ("CSV of the solutions", "CSV of x and f"):
        rows = pd.read_csv(io.BytesIO(files[label]()), dtype=str)
        assert np.array_equal(rows[["f1", "f2"]].map(float), f)
    assert f"{gap} here and {number(stored.final('hypervolume_gap'))} stored" in said(app.warning)
