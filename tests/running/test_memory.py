import pytest

from h2ma._util.errors import InputError
from h2ma.experiments.compute import compute
from h2ma.experiments.spec import PAPER
from h2ma.limits import limits, quotas
from h2ma.paper.studies import preset
from h2ma.running import memory
from h2ma.running.local import default_workers
from tests.support import specs_of

V1, V2 = "memory/{}memory.limit_in_bytes", "{}memory.max"


@pytest.mark.parametrize(
    ("membership", "files", "expected"),
    [
        ("0::/", {V2.format(""): "700000000\n"}, 700_000_000),
        ("0::/a/b", {V2.format("a/b/"): "max\n", V2.format("a/"): "600000000\n"}, 600_000_000),
        ("2:cpu:/\n1:memory:/docker/1f", {V1.format(""): "500000000\n"}, 500_000_000),
        ("1:memory:/", {V1.format(""): "9223372036854771712\n"}, None),
        ("0::/", {}, None),
    ],
)
def test_the_memory_is_the_lowest_limit_of_the_control_groups(
    tmp_path, membership, files, expected
):
    files = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in {"proc/self/cgroup": membership, **files}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert quotas.memory_bytes(tmp_path) == (expected or quotas.memory_bytes(tmp_path / "none"))


@pytest.mark.parametrize(
    ("cores", "megabytes", "workers"),
    [(1, 64_000, 1), (64, 690, 1), (64, 1_000, 2), (2, 2_700, 2), (64, 64_000, 16)],
)
def test_workers_fit_both_quotas(monkeypatch, cores, megabytes, workers):
    monkeypatch.setattr(quotas, "cores", lambda: cores)
    monkeypatch.setenv("H2MA_MEMORY_MB", str(megabytes))
    assert default_workers() == workers


def test_cores_follow_the_quota_that_joblib_reads(monkeypatch):
    monkeypatch.setenv("LOKY_MAX_CPU_COUNT", "1")
    assert quotas.cores() == 1


def test_a_small_host_lowers_the_defaults_and_keeps_what_was_set(monkeypatch):
    monkeypatch.setenv("H2MA_MEMORY_MB", "16000")
    assert (limits.UPLOAD.value, limits.UNPACKED.value) == (200, 1_000)
    monkeypatch.setenv("H2MA_MEMORY_MB", "690")
    assert limits.UPLOAD.value < limits.UNPACKED.value < 50
    monkeypatch.setenv("H2MA_MAX_UPLOAD_MB", "120")
    assert limits.UPLOAD.value == 120


def test_a_small_host_runs_a_comparison_and_refuses_what_cannot_fit(monkeypatch):
    monkeypatch.setenv("H2MA_MEMORY_MB", "690")
    memory.check_fits(preset("comparison", PAPER.changed(dimension=100)).run_specs)
    for large in ({"gradient": "analytic", "budget": 10**6}, {"runs": 1000, "population": 500}):
        with pytest.raises(InputError, match="140 MB to spare"):
            memory.check_fits(specs_of(PAPER.changed(**large)))


@pytest.mark.slow
@pytest.mark.parametrize("name", ["h2ma", "spea2", "sms1"])
def test_a_records_size_is_foreseen_within_a_factor_of_two(name):
    spec = PAPER.changed(gradient="analytic").run_spec(name, 0)
    assert 0.5 < memory.record_bytes(spec) / compute(spec).size < 2
