"""Crashes, power cuts and second writers."""

import os
import subprocess
import sys
import threading
import time

import numpy as np
import pytest

import h2ma
from h2ma.problem.log import appender
from tests.problem.log.support import ALGORITHMS, Simulation, assert_same, quiet, shifted, table
from tests.support import ROOT

pytestmark = quiet


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.slow
def test_files_cut_anywhere_are_completed(algorithm, log):
    expected = h2ma.minimize(Simulation().problem(), algorithm, 120, log=log)
    files = {path: path.read_bytes() for path in log.parent.glob("run.csv*")}
    for share, zeros in (0, 0), (0, 9), (0.001, 0), (0.02, 9), (0.31, 0), (0.77, 9), (0.9999, 0):
        for path, content in files.items():
            path.write_bytes(content[: int(share * len(content))] + bytes(zeros))
        assert_same(h2ma.minimize(Simulation().problem(), algorithm, 120, log=log), expected)
        assert log.read_bytes() == files[log]


@pytest.mark.parametrize(
    "tail", [b"\n", b"\r\n \n", bytes(4096), b"151,0.3", b"151,0\0\0\n", b"?\n?\n"]
)
@pytest.mark.parametrize("budget", [150, 180])
def test_a_damaged_end_is_kept_beside_the_log(tail, budget, log):
    h2ma.minimize(shifted(1), budget=150, log=log)
    log.write_bytes(log.read_bytes() + tail)
    with pytest.warns(h2ma.H2MAWarning, match=r"after 150 whole rows.*kept in run\.csv\.damaged"):
        result = h2ma.minimize(shifted(1), budget=budget, log=log)
    assert_same(result, h2ma.minimize(shifted(1), budget=budget))
    assert log.with_name("run.csv.damaged").read_bytes() == tail
    assert table(log).evaluations.tolist() == list(range(1, budget + 1))
    assert not h2ma.minimize(shifted(1), budget=budget, log=log).warnings


def test_whole_rows_beyond_a_block_of_zeros_are_not_called_again(log):
    algorithm = h2ma.SPEA2(population=60)
    expected = h2ma.minimize(Simulation().problem(), algorithm, 60, log=log)
    whole = log.read_bytes()
    start, end = whole.index(b"\n41,") + 1, whole.index(b"\n43,") + 5
    log.write_bytes(whole[:start] + bytes(end - start) + whole[end:])
    simulation = Simulation()
    assert_same(h2ma.minimize(simulation.problem(), algorithm, 60, log=log), expected)
    assert len(simulation.points) == 2 + 3
    assert log.read_bytes() == whole
    assert log.with_name("run.csv.damaged").read_bytes() == bytes(end - start) + whole[end:]


def test_the_jacobians_of_lost_rows_are_not_taken_for_those_of_new_ones(log):
    analytic, jacobians = h2ma.H2MA("analytic"), log.with_name("run.csv.jacobians")
    h2ma.minimize(Simulation().problem(), analytic, 60, log=log)
    log.write_text(log.read_text().partition("\n31,")[0].replace("\n1,0.0,", "\n1,1e-15,") + "\n")
    h2ma.minimize(Simulation().problem(), analytic, 60, log=log)
    both = table(jacobians).merge(table(log))
    assert len(both) > 30
    np.testing.assert_allclose(both["df1/dx1"], 2 * both.x1, atol=1e-14)


@pytest.mark.parametrize(
    ("line", "text", "message"),
    [
        (15, "5", "line 15 is damaged"),
        (4, "\0\0\0", "line 4 is damaged"),
        (15, "5,9,0,0,1,1", "row 5 is outside the bounds"),
    ],
)
def test_damage_from_an_edit_is_named_and_left_alone(line, text, message, log):
    h2ma.minimize(shifted(1), budget=20, log=log)
    lines = log.read_text().split("\n")
    lines[line - 1] = text
    log.write_text("\n".join(lines))
    with pytest.raises(h2ma.InputError, match=message):
        h2ma.minimize(shifted(1), budget=20, log=log)
    assert log.read_text().split("\n") == lines


@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_a_log_saved_by_an_editor_resumes(line_end, log):
    expected = h2ma.minimize(shifted(1), budget=150, log=log)
    log.write_text(log.read_text().replace("\n9,", "\n\n9,"), "utf-8-sig", newline=line_end)
    result = h2ma.minimize(shifted(1), budget=150, log=log)
    assert_same(result, expected)
    assert not result.warnings


@pytest.fixture
def synced(log, monkeypatch):
    """The log's size at each sync."""
    sizes = []
    monkeypatch.setattr(appender, "_sync_file", lambda file: sizes.append(os.fstat(file).st_size))
    return sizes


def test_each_slow_evaluation_is_synced_before_the_next(log, synced, monkeypatch):
    monkeypatch.setattr(appender, "_CHEAP", 1e9)  # so that a pause in a sync changes nothing
    unsynced = []

    def slow(x):
        unsynced.append(log.stat().st_size - max(synced, default=0))
        time.sleep(0.02)
        return [x[0], -x[0]]

    h2ma.minimize(h2ma.Problem(slow, [0], [1]), h2ma.SPEA2(), 5, log=log)
    assert unsynced == [0] * 5


def test_fast_evaluations_are_synced_together_even_if_the_next_never_ends(log, monkeypatch):
    monkeypatch.setattr(appender, "_SLOW_EVALUATION", 1e9)
    monkeypatch.setattr(appender, "_LONGEST_DELAY", 0.05)
    is_synced, waits = threading.Event(), []
    monkeypatch.setattr(appender, "_sync_file", lambda _: is_synced.set())

    def hang(_):
        waits.append(is_synced.wait(60))
        is_synced.clear()

    h2ma.minimize(shifted(1), budget=4, callback=hang, callback_every=1, log=log)
    assert waits == [True] * 3


def test_the_end_of_a_run_is_synced(log, synced):
    h2ma.minimize(shifted(1), budget=300, log=log)
    assert synced[-1] == log.stat().st_size


def test_a_second_run_is_refused_before_it_calls_anything(log):
    second = Simulation()

    def second_run(_):
        table(log)  # reading the log must not end the lock
        with pytest.raises(h2ma.InputError, match="in use by another run"):
            h2ma.minimize(second.problem(), log=log)

    h2ma.minimize(shifted(1), budget=200, callback=second_run, log=log)
    assert not second.points
    assert h2ma.minimize(shifted(1), budget=250, log=log).evaluations == len(table(log))


def test_a_log_that_is_changed_in_mid_run_stops_it(log):
    with pytest.raises(h2ma.H2MAError, match="changed during the run") as caught:
        h2ma.minimize(shifted(1), budget=200, callback=lambda _: log.write_text(""), log=log)
    assert caught.value.result.evaluations == 101


HANGING = """
import os, sys, h2ma
def hang(progress):
    if not hasattr(os, "fork") or not os.fork():  # like a pool's worker, it outlives its parent
        print(flush=True)
    sys.stdin.read()
    os._exit(0)
problem = h2ma.Problem(lambda x: [x @ x, (x - 1) @ (x - 1)], [-2] * 3, [2] * 3)
h2ma.minimize(problem, budget=300, callback=hang, callback_every=180, log=sys.argv[1])
"""


@pytest.mark.slow
def test_a_killed_process_loses_no_evaluation_and_leaves_no_lock(log):
    command, pipe = [sys.executable, "-c", HANGING, log], subprocess.PIPE
    with subprocess.Popen(command, cwd=ROOT, stdin=pipe, stdout=pipe) as process:
        process.stdout.readline()
        with pytest.raises(h2ma.InputError, match="in use by another run"):
            h2ma.minimize(shifted(1), budget=300, log=log)
        process.kill()
        process.wait()
        assert len(table(log)) == 180
        result = h2ma.minimize(shifted(1), budget=300, log=log)
    assert_same(result, h2ma.minimize(shifted(1), budget=300))


def test_whole_rows_after_the_damage_keep_their_jacobians(log):
    analytic, first, second, third = h2ma.H2MA("analytic"), *(Simulation() for _ in range(3))
    whole = h2ma.minimize(first.problem(), analytic, 100, log=log)
    content = log.read_bytes()
    middle = len(content) // 2
    log.write_bytes(content[:middle] + bytes(100) + content[middle + 100 :])
    for simulation, most in [(second, 3), (third, 0)]:
        resumed = h2ma.minimize(simulation.problem(), analytic, 100, log=log, check_log=False)
        assert_same(resumed, whole)
        assert max(len(simulation.points), simulation.jacobians) <= most
