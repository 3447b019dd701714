"""Matrices in `.mat` files, and PlatEMO's results."""

import io
import random
import struct
import sys

import matio
import moocore
import numpy as np
import pytest
import scipy.io
from matio.utils.matclass import MatlabOpaque, MatlabOpaqueArray

import h2ma
from h2ma import InputError
from tests.importing.support import OF_A, OF_B, A, B, by_algorithm, lines, scored, volumes
from tests.importing.test_formats import zipped

X = np.array([(0.25, 0.25), (0.5, 0.125), (0.75, 0.0)])
F = np.array([h2ma.zdt(1, 2).evaluate(x) for x in X])


def saved(compressed=False, **variables):
    buffer = io.BytesIO()
    scipy.io.savemat(buffer, variables, do_compression=compressed)
    return buffer.getvalue()


def population(rows, violations):
    solutions = np.empty((1, len(rows)), dtype=object)
    for i, (row, violation) in enumerate(zip(rows, violations, strict=True)):
        own = {"dec": X[[row]], "obj": F[[row]], "con": np.full((1, 1), float(violation))}
        solutions[0, i] = MatlabOpaque(own | {"add": np.empty((0, 0))}, "SOLUTION")
    return MatlabOpaqueArray(solutions, "SOLUTION")


@pytest.fixture
def platemo(tmp_path):
    """As ALGORITHM.m saves it: a row of `result` is a count of evaluations and a population."""
    result = np.empty((2, 2), dtype=object)
    result[0, 0], result[0, 1] = np.array([[100.0]]), population([0, 1], [0, 1])
    result[1, 0], result[1, 1] = np.array([[200.0]]), population([0, 1, 2], [0, 0, -1])
    variables = {"result": result, "metric": {"runtime": np.array([[0.5]])}}
    matio.save_to_mat(tmp_path / "r.mat", variables, version="v7", do_compression=False)
    return (tmp_path / "r.mat").read_bytes()


@pytest.mark.parametrize("compressed", [False, True])
def test_matrices_are_tables(compressed):
    content = saved(compressed, PopObj=A, N=3, reference=[2, 11], name="mine", more={"a": 1})
    assert volumes(content, name="a.mat") == [OF_A]
    assert by_algorithm(saved(compressed, de=A, es=B), name="a.mat") == {"de": [OF_A], "es": [OF_B]}
    for variables in ({"PopObj": F, "PopDec": X}, {"fval": F, "x": X}):
        (run,) = scored(saved(compressed, **variables), name="a.mat").runs
        assert run.record.final("p_distance") == 9 * 0.125


def test_a_matrix_above_the_folders_of_results_is_no_series():
    files = {"de/run1.txt": lines(A), "es/run1.txt": lines(B), "weights.mat": saved(w=A)}
    assert by_algorithm(zipped(files)) == {"de": [OF_A], "es": [OF_B]}
    run = saved(F=A, feasible=np.ones((3, 2), dtype=bool))
    found = by_algorithm(zipped({"de/run1.txt": lines(B), "es_run1.mat": run}))
    assert list(found.values()) == [[OF_B], [OF_A]]


def test_platemos_populations_are_snapshots_without_their_infeasible_solutions(platemo):
    files = {f"Data/{a}/{a}_ZDT1_M2_D2_{i}.mat": platemo for a in ("DE", "ES") for i in (1, 2)}
    runs = scored(zipped(files | {"Data/DE/summary.csv": lines(A)})).runs
    assert [run.label.split()[0] for run in runs] == ["DE", "DE", "DE", "ES", "ES"]
    expected = [[100, moocore.hypervolume(F[:1], ref=(2, 11))]]
    expected += [[200, moocore.hypervolume(F, ref=(2, 11))]]
    np.testing.assert_allclose(runs[0].record.table("trace")[:, :2], expected)
    assert runs[0].record.final("p_distance") == 9 * 0.125
    assert "left out 1 solution as infeasible" in runs[0].warnings[0]


def test_without_mat_io_the_refusal_names_the_extra(platemo, monkeypatch):
    monkeypatch.setitem(sys.modules, "matio", None)
    for content in (platemo, zipped({"DE_ZDT1_M2_D2_1.mat": platemo})):
        with pytest.raises(InputError, match="extra 'matlab'"):
            scored(content)
    assert volumes(saved(F=A)) == [OF_A]


@pytest.mark.parametrize(
    "stray",
    [saved(N=5), saved(bounds=np.eye(2)), saved(F=A)[:-9], b"MATLAB 7.3 MAT-file", b"\0\1"],
    ids=range(5),
)
def test_a_stray_mat_file_never_stops_a_folder(stray):
    content = zipped({"run1.csv": lines(A), "run2.csv": lines(B), "run1.mat": stray})
    assert by_algorithm(content) == {"Yours": [OF_A, OF_B]}
    assert "run1.mat" in scored(content).warnings[0]


def test_the_limits_hold_for_what_a_file_unpacks_to_or_declares(monkeypatch):
    monkeypatch.setenv("H2MA_MAX_UPLOAD_MB", "1")
    with pytest.raises(InputError, match="H2MA_MAX_UPLOAD_MB"):
        scored(saved(True, F=np.zeros((100_000, 2))))
    cells = saved(c=np.full((7, 3), 1.0, dtype=object))
    with pytest.raises(InputError, match="sizes and kinds of its elements do not agree"):
        scored(cells.replace(struct.pack("<ii", 7, 3), struct.pack("<ii", 70_000, 30_000)))


@pytest.mark.slow
def test_damage_gives_a_result_or_a_message(platemo):
    rng = random.Random(0)
    for content in (platemo, saved(F=A, name="mine", more={"a": 1})):
        for _ in range(60):
            damaged = bytearray(content)
            damaged[rng.randrange(116, len(content))] = rng.choice([0, 8, 14, 15, 200])
            try:
                assert scored(bytes(damaged), name="a.mat").runs
            except InputError as error:
                assert "a.mat" in str(error)
