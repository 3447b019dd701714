"""What a command says while it computes, and how long it expects to take."""

import io
import os
import subprocess
import sys
from contextlib import closing

import pandas as pd
import pytest

import h2ma
from h2ma.algorithms.adaptive import surrogate
from h2ma.algorithms.registry import ALGORITHMS
from h2ma.experiments.run_spec import RunSpec
from h2ma.running import cluster, progress
from h2ma.running.estimates import run_seconds
from h2ma.running.job import Job
from tests.support import wait_until

SPEC = RunSpec("zdt1", 4, 300, None, "adaptive", (), "paper", 0.0, 0)


def follow(reasons):
    """Follow a job that ends once it has been looked at for each of `reasons`."""
    job = Job([SPEC], {}, fresh=True, slots=1)

    def hold_up():
        if len(reasons) == 1:
            job.finished.set()
        return reasons.pop(0)

    progress.follow(job, hold_up)


@pytest.fixture
def without_pauses(monkeypatch):
    monkeypatch.setattr(progress, "_LOOK_SECONDS", 0)
    monkeypatch.setattr(progress, "_FIRST_LINE_SECONDS", 0)


def test_a_file_gets_whole_lines_and_each_hold_up_once(without_pauses, capsys):
    follow(["No worker.", "No worker.", None, "No worker."])
    written = capsys.readouterr().err
    assert "\r" not in written
    assert [line[:9] for line in written.splitlines()] == ["h2ma: No ", "0/1 runs,", "h2ma: No "]


def test_a_terminal_gets_a_bar(without_pauses, monkeypatch):
    class Terminal(io.StringIO):
        def isatty(self):
            return True

    monkeypatch.setattr(sys, "stderr", Terminal())
    follow([None, "No worker."])
    assert "| 0/1 runs, waiting" in sys.stderr.getvalue()
    assert "\rh2ma: No worker.\n" in sys.stderr.getvalue()


@pytest.mark.slow
@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
@pytest.mark.parametrize("redirection", ["2>/dev/full", "2>&-"])
def test_a_broken_standard_error_loses_no_result(redirection):
    flags = "--algorithms sms1 --dimension 3 --budget 200 --runs 2 --workers 1 --csv -"
    command = ["sh", "-c", f'"$0" -m h2ma run {flags} {redirection}', sys.executable]
    done = subprocess.run(command, stdout=subprocess.PIPE, check=True)
    assert pd.read_csv(io.BytesIO(done.stdout))["seed"].unique().tolist() == [0, 1]


@pytest.mark.slow
def test_a_cluster_without_workers_says_so_until_one_joins(monkeypatch, tmp_path):
    distributed = pytest.importorskip("distributed")
    monkeypatch.setattr(cluster, "_RECOUNT_SECONDS", 0)
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "protocol": "tcp://"}
    with (
        distributed.LocalCluster(
            n_workers=0, processes=False, local_directory=str(tmp_path), **options
        ) as local,
        closing(cluster.DaskExecutor(local.scheduler_address)) as executor,
    ):
        assert "has no worker" in executor.hold_up()
        local.scale(1)
        wait_until(lambda: executor.hold_up() is None)


@pytest.mark.slow
@pytest.mark.parametrize(
    "spec",
    [
        SPEC,
        SPEC._replace(budget=40),
        SPEC._replace(dimension=21),
        SPEC._replace(changes=(("gradient", "analytic"),)),
        SPEC._replace(problem="zdt5", dimension=2),
    ],
)
def test_the_estimate_counts_the_models_that_adaptive_h2ma_fits(spec, monkeypatch):
    models, fit = [], surrogate.LocalModel
    monkeypatch.setattr(surrogate, "LocalModel", lambda *given: models.append(1) or fit(*given))
    h2ma.minimize(spec.benchmark().problem, spec.build_algorithm(), spec.budget)
    each = ALGORITHMS["adaptive"].opening.microseconds / 1e6
    assert run_seconds(spec) == pytest.approx(len(models) * each, abs=0.06)
