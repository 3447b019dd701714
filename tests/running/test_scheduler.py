import json
import os
import signal
import subprocess
import sys
from contextlib import closing, suppress
from pathlib import Path

import psutil
import pytest

from h2ma._util.errors import H2MAError
from h2ma.algorithms.registry import ALGORITHMS
from h2ma.experiments.compute import compute
from h2ma.running.executor import WorkerLost
from h2ma.running.local import LocalExecutor
from h2ma.running.scheduler import Scheduler
from h2ma.running.worker import answer
from h2ma.storage.store import Store
from tests.support import HAS_PYGMO, SMALL, is_gone, same_tables, specs_of, wait_until

BASELINE = SMALL.changed(algorithms="spea2")
LARGE = BASELINE.changed(dimension=1000, budget=1_000_000)


class ManualExecutor:
    """Replies only when the test says so."""

    slots = 2

    def __init__(self):
        self.started, self.pending = [], {}

    def start(self, spec, on_reply):
        self.pending[spec] = on_reply
        self.started.append(spec)
        return lambda: self.pending.pop(spec, None)

    def reply(self, spec, reply=None):
        wait_until(lambda: spec in self.pending)
        self.pending.pop(spec)(reply or answer(json.dumps(spec.to_json())))

    def finish(self, *jobs):
        while not all(job.finished.wait(0.01) for job in jobs):
            for spec in list(self.pending):
                self.reply(spec)

    def close(self):
        pass


@pytest.fixture
def scheduler():
    with closing(Scheduler(ManualExecutor(), Store(use_shipped=False), spare_slots=1)) as manual:
        yield manual


def finished(experiment, workers=2, order=1):
    with closing(Scheduler(LocalExecutor(workers), Store(use_shipped=False))) as real:
        job = real.submit(specs_of(experiment)[::order])
        assert job.finished.wait(300)
    assert not job.errors
    return job


@pytest.mark.parametrize(("workers", "order"), [(1, 1), (3, -1)])
@pytest.mark.slow
def test_results_do_not_depend_on_workers_or_order(workers, order):
    experiment = SMALL.changed(problem="zdt6")
    records = finished(experiment, workers, order).records
    assert all(same_tables(records[spec], compute(spec)) for spec in specs_of(experiment))


@pytest.mark.slow
def test_only_new_work_is_computed():
    assert finished(SMALL.changed(runs=10)).computed == 1 + 20
    assert finished(SMALL.changed(runs=20)).computed == 20
    assert finished(SMALL.changed(runs=20, gradient="analytic")).computed == 1
    assert finished(SMALL.changed(algorithms="h2ma", seed=500)).computed == 0


def test_visitors_share_one_computation(scheduler):
    jobs = [scheduler.submit(specs_of(SMALL.changed(runs=runs))) for runs in (3, 2)]
    scheduler.executor.finish(*jobs)
    assert len(scheduler.executor.started) == 1 + 6
    assert [job.done for job in jobs] == [9, 6]


def test_a_small_job_finishes_while_a_large_one_holds_every_slot(scheduler):
    large = scheduler.submit(specs_of(LARGE.changed(runs=100)))
    wait_until(lambda: len(scheduler.executor.pending) == 2)
    specs = specs_of(BASELINE.changed(seed=1000))
    small = scheduler.submit(specs)
    for spec in specs:
        scheduler.executor.reply(spec)
    assert small.finished.wait(60)
    assert (small.done, large.done) == (3, 0)


def test_a_job_of_short_runs_gets_as_much_time_as_one_of_longer_runs(scheduler):
    scheduler.executor.slots = 1
    slow = scheduler.submit(specs_of(BASELINE.changed(runs=3, budget=400_000)))
    wait_until(lambda: scheduler.executor.pending)
    quick = scheduler.submit(specs_of(BASELINE.changed(runs=10)))
    record = answer(json.dumps(specs_of(BASELINE)[0].to_json()))
    while not quick.finished.wait(0.01):
        for spec in list(scheduler.executor.pending):
            scheduler.executor.reply(spec, record)
    assert slow.done <= 2


@pytest.mark.slow
def test_one_worker_serves_a_small_job_in_the_pauses_of_a_long_run():
    with closing(Scheduler(LocalExecutor(1), Store(use_shipped=False), spare_slots=1)) as real:
        large = real.submit(specs_of(LARGE.changed(runs=2)))
        wait_until(lambda: large.outlook()[0] > 0)
        worker = real.executor.process_ids
        small = real.submit(specs_of(SMALL))
        assert small.finished.wait(300)
        assert (small.done, large.done, real.executor.process_ids) == (9, 0, worker)


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name in ALGORITHMS if HAS_PYGMO or name != "nsga2"])
def test_a_run_inside_the_pause_of_another_changes_neither(name):
    outer, inner = (SMALL.changed(problem="zdt6", budget=n).run_spec(name, n) for n in (900, 300))
    guests = []
    paused = compute(outer, lambda share: 0.4 < share < 0.45 and guests.append(compute(inner)))
    assert same_tables(paused, compute(outer))
    assert guests and all(same_tables(guest, compute(inner)) for guest in guests)


@pytest.mark.slow
def test_an_idle_worker_exits_and_the_next_job_gets_a_new_one():
    with closing(Scheduler(LocalExecutor(1, idle_seconds=1), Store(use_shipped=False))) as real:
        first = real.submit(specs_of(BASELINE)[:1])
        (worker,) = wait_until(lambda: real.executor.process_ids)
        with suppress(psutil.NoSuchProcess):
            wait_until(lambda: is_gone(psutil.Process(worker)))
        second = real.submit(specs_of(BASELINE)[1:2])
        assert second.finished.wait(300)
    assert (first.done, second.done) == (1, 1)


@pytest.mark.slow
def test_a_run_that_fills_the_memory_is_stopped_with_a_message(monkeypatch):
    with closing(Scheduler(LocalExecutor(1), Store(use_shipped=False))) as real:
        job = real.submit(specs_of(LARGE)[:1])
        wait_until(lambda: job.outlook()[0] > 0)
        monkeypatch.setenv("H2MA_MEMORY_MB", "100")
        assert job.finished.wait(300)
        assert "100 MB of memory were nearly full" in job.errors[0]
        monkeypatch.delenv("H2MA_MEMORY_MB")
        later = real.submit(specs_of(BASELINE))
        assert (later.finished.wait(300), later.done) == (True, 3)


def test_cancel_abandons_only_what_nobody_else_wants(scheduler):
    both, first = scheduler.submit(specs_of(BASELINE)), scheduler.submit(specs_of(BASELINE)[:1])
    wait_until(lambda: len(scheduler.executor.pending) == 2)
    scheduler.cancel(both)
    assert both.finished.wait(60)
    assert list(scheduler.executor.pending) == [specs_of(BASELINE)[0]]
    scheduler.executor.finish(first)
    assert first.done == 1


def test_a_fresh_job_neither_reads_nor_feeds_the_store(scheduler):
    stored, new = specs_of(BASELINE)[:2]
    scheduler.store.add(stored, compute(stored))
    job = scheduler.submit([stored, new], fresh=True)
    scheduler.executor.finish(job)
    assert job.computed == 2
    assert list(scheduler.store.find([stored, new])) == [stored]


def test_a_failing_algorithm_does_not_stop_the_others(scheduler):
    job = scheduler.submit(specs_of(SMALL))
    scheduler.executor.reply(SMALL.run_spec("spea2", 0), H2MAError("It broke."))
    scheduler.executor.finish(job)
    assert job.errors == ["It broke."]
    assert {spec.algorithm for spec in job.records} == {"h2ma", "sms1"}


def test_a_run_that_always_kills_its_worker_is_given_up(scheduler):
    job = scheduler.submit(specs_of(BASELINE)[:1])
    for _ in range(5):
        scheduler.executor.reply(specs_of(BASELINE)[0], WorkerLost())
    assert job.finished.wait(60)
    assert "keep dying" in job.errors[0]


@pytest.mark.skipif(sys.platform != "linux", reason="reads Linux's process files")
@pytest.mark.slow
def test_a_worker_gives_way_to_the_server_for_both_time_and_memory():
    with closing(Scheduler(LocalExecutor(1), Store(use_shipped=False))) as real:
        assert real.submit(specs_of(BASELINE)[:1]).finished.wait(300)
        (worker,) = real.executor.process_ids
        assert psutil.Process(worker).nice() == min(psutil.Process().nice() + 10, 19)
        assert Path(f"/proc/{worker}/oom_score_adj").read_text() == "1000\n"


@pytest.mark.slow
def test_killed_workers_lose_nothing():
    specs = specs_of(BASELINE.changed(runs=30, budget=5000))
    with closing(Scheduler(LocalExecutor(2), Store(use_shipped=False))) as real:
        job = real.submit(specs)
        wait_until(lambda: job.done)
        for process in real.executor.process_ids:
            psutil.Process(process).kill()
        assert job.finished.wait(300)
    assert (job.done, job.errors) == (30, [])


@pytest.mark.skipif(os.name != "posix", reason="needs process groups")
@pytest.mark.parametrize("ending", ["SIGINT", "SIGKILL"])
@pytest.mark.slow
def test_an_ended_command_leaves_no_process_and_resumes(ending, cache_folder, h2ma_cli):
    flags = "run --algorithms spea2 --seed 500 --workers 2 --runs"
    process = psutil.Popen(
        [sys.executable, "-m", "h2ma", *flags.split(), "1000"],  # so that it cannot end first
        stderr=subprocess.PIPE,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    )
    wait_until(lambda: list(cache_folder.glob("*.npz")))
    workers = process.children()
    os.killpg(process.pid, getattr(signal, ending))
    assert b"Traceback" not in process.communicate()[1]
    wait_until(lambda: all(map(is_gone, workers)))
    kept = len(list(cache_folder.glob("*.npz")))
    assert len(workers) == 2
    assert f"10 computed, {kept} already stored" in h2ma_cli(flags, kept + 10)[2]


@pytest.mark.slow
def test_a_dask_cluster_with_its_own_folders_gives_the_local_results(tmp_path, h2ma_cli):
    distributed = pytest.importorskip("distributed")
    flags = "run --problem zdt6 --dimension 5 --budget 600 --runs 3 --algorithms h2ma,sms2 --csv -"
    with distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        worker_dashboard_address="127.0.0.1:0",
        local_directory=str(tmp_path / "dask"),
        env={"H2MA_CACHE_DIR": str(tmp_path / "elsewhere")},
    ) as cluster:
        status, remote, messages = h2ma_cli(flags, "--scheduler", cluster.scheduler_address)
        assert cluster.scheduler.n_tasks == 6
    assert (status, "6 computed" in messages) == (0, True)
    assert remote == h2ma_cli(flags, "--fresh")[1]
    assert not (tmp_path / "elsewhere").exists()


@pytest.mark.slow
def test_a_long_run_reports_progress_and_gives_the_same_record():
    spec, shares = SMALL.changed(problem="zdt6", budget=730).run_spec("h2ma", 1), []
    for one in (spec, spec._replace(algorithm="sms1"), spec._replace(algorithm="spea2")):
        assert same_tables(compute(one, shares.append), compute(one))
        assert (shares == sorted(shares), 0.9 < shares[-1] < 1, len(shares) > 90) == (True,) * 3
        shares.clear()


@pytest.mark.slow
def test_progress_within_a_run_brings_the_estimate_down():
    spec = SMALL.changed(dimension=1000, budget=1_000_000).run_spec("sms1", 0)
    with closing(Scheduler(LocalExecutor(1), Store(use_shipped=False))) as real:
        job = real.submit([spec])
        wait_until(lambda: job.outlook()[0] > 0)
        share, seconds = job.outlook()
        assert (job.done, share < 1) == (0, True)
        job.advance(spec, 0.999)
        assert job.outlook()[1] < seconds / 10


@pytest.mark.parametrize(("budget", "killed"), [(400, False), (1_000_000, True)])
def test_dropping_automatic_work_kills_only_a_worker_on_a_long_run(scheduler, budget, killed):
    job = scheduler.submit(specs_of(BASELINE.changed(budget=budget)), automatic=True)
    wait_until(lambda: len(scheduler.executor.pending) == 2)
    scheduler.cancel(job)
    assert job.finished.wait(120)
    assert (len(scheduler.executor.started), not scheduler.executor.pending) == (2, killed)


@pytest.mark.slow
def test_a_worker_loads_its_compiled_libraries_before_it_starts_a_thread():
    """Another order can hang on Windows."""
    script = """
import sys, threading
from h2ma.experiments.compute import compute
from h2ma.experiments.spec import Experiment
from h2ma.experiments.study import comparison
from h2ma.running import worker

def compiled():
    files = {n: getattr(m, "__file__", None) or "" for n, m in list(sys.modules.items())}
    return {n for n, file in files.items() if file.endswith((".so", ".pyd")) and "site-p" in file}

def start(thread):
    before = compiled()
    form = Experiment().changed(budget=300, runs=1, algorithms=sys.argv[1])
    for spec in comparison(form).run_specs:
        compute(spec)
    sys.exit(f"late: {sorted(compiled() - before)}")

worker.priority.lower = lambda: None  # its thread is for Linux alone
threading.Thread.start = start
worker.serve()
"""
    names = ",".join(name for name in ALGORITHMS if HAS_PYGMO or name != "nsga2")
    done = subprocess.run([sys.executable, "-c", script, names], capture_output=True, text=True)
    assert done.stderr.strip() == "late: []"
