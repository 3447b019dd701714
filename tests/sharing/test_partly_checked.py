"""A verdict covers only what was rerun."""

import io
import sys
import zipfile

import pandas as pd
import pytest

from h2ma import InputError
from h2ma.experiments.compute import compute
from h2ma.sharing import bundle, verify
from tests.support import FIXTURES, SMALL, computed, needs_pygmo

WITH_IMPORTED = FIXTURES / "bundles-v2" / "imported.zip"


def verified(results):
    return verify.compare(results, {spec: compute(spec) for spec in verify.choose(results)})


def test_imported_runs_are_named_and_never_pass_as_checked():
    outcome = verified(bundle.read(WITH_IMPORTED.read_bytes()))
    assert outcome.outcome == verify.PARTLY_CHECKED
    assert "2 runs of Example (imported)" in outcome.summary
    assert "every number" not in outcome.summary
    assert "Not rerun: Example (imported), run 1" in outcome.details


@needs_pygmo
def test_pygmos_runs_are_partly_checked_where_it_is_missing(monkeypatch):
    results = computed(SMALL.changed(algorithms="nsga2,sms1"))
    assert verified(results).outcome == verify.IDENTICAL
    monkeypatch.setitem(sys.modules, "pygmo", None)
    outcome = verified(results)
    assert outcome.outcome == verify.PARTLY_CHECKED
    assert {spec.algorithm for spec in outcome.rerun} == {"sms1"}
    assert "3 runs of NSGA-II, because pygmo is not installed" in outcome.summary

    spec = next(spec for spec in results.records if spec.algorithm == "nsga2")
    results.records[spec].table("fronts")[-1, -1] += 0.5
    assert list(verified(results).faults) == [spec]


def zipped_again(*folders):
    """With the extra files that macOS adds."""
    output = io.BytesIO()
    with zipfile.ZipFile(WITH_IMPORTED) as source, zipfile.ZipFile(output, "w") as archive:
        for folder in folders:
            archive.writestr(folder, b"")
            archive.writestr(f"{folder}.DS_Store", b"junk")
            for name in source.namelist():
                archive.writestr(folder + name, source.read(name))
                archive.writestr(f"__MACOSX/{folder}._{name}", b"junk")
    return output.getvalue()


@pytest.mark.parametrize("folder", ["results/", "Downloads/my results/", "results\\", "./"])
def test_a_bundle_that_was_zipped_again_in_a_folder_opens(folder):
    expected = bundle.read(WITH_IMPORTED.read_bytes()).traces
    pd.testing.assert_frame_equal(bundle.read(zipped_again(folder)).traces, expected)


def test_two_bundles_in_one_zip_are_refused():
    with pytest.raises(InputError, match="holds 2 bundles"):
        bundle.read(zipped_again("one/", "two/"))
