import ast
import os
import subprocess
import sys

import pytest

from tests.support import ROOT

SOURCES = {
    "__init__.py": "",
    "constants.py": "OFFSET = 1.0\n",
    "inner.py": """
from h2ma._util.compiled import subroutine
from toy.constants import (
    OFFSET,
)

@subroutine
def term(x):
    return 10.0 * x + OFFSET
""",
    "outer.py": """
from h2ma._util.compiled import kernel
from toy import inner

@kernel
def total(x):
    return inner.term(x)

@kernel
def apply(function, x, f):
    function(x, x, f)

def values(constants, x, f):
    f[0] = inner.term(x[0])
""",
    "unrelated.py": "",
}
PROGRAM = """
import numpy as np
from h2ma._util.compiled import as_argument, over_rows
from toy.outer import apply, total, values
x, f = np.array([[2.0]]), np.zeros((2, 1))
over_rows(values)(x[0], x, f[:1])
apply(as_argument(values), x[0], f[1])
assert f[0, 0] == f[1, 0] == total(2.0)
hits = [k.stats.cache_hits for k in (total, apply, over_rows(values))]
hits.append(as_argument(values).cache_hits)
print(f[0, 0], "loaded" if all(hits) else "mixed" if any(hits) else "compiled")
"""
EVERY_KIND_OF_RUN = """
import numpy as np
import h2ma
algorithms = [h2ma.H2MA(), h2ma.SPEA2(population=8), h2ma.SMSEMOA(population=8)]
for number in (1, 5):
    for algorithm in [*algorithms, h2ma.AdaptiveH2MA()]:
        print(h2ma.minimize(h2ma.zdt(number, 3), algorithm, 300).hypervolume)
"""


def python(program, folder=ROOT, **variables):
    environment = {name: value for name, value in os.environ.items() if "NUMBA" not in name}
    environment |= {"PYTHONPATH": str(ROOT), **variables}
    command = [sys.executable, "-B", "-W", "error::RuntimeWarning", "-c", program]
    return subprocess.check_output(command, cwd=folder, env=environment, text=True).strip()


@pytest.fixture
def package(tmp_path):
    (tmp_path / "toy").mkdir()
    for name, source in SOURCES.items():
        (tmp_path / "toy" / name).write_text(source)
    return tmp_path / "toy"


@pytest.mark.slow
def test_an_edit_to_a_callee_or_a_constant_in_another_file_is_never_missed(package, tmp_path):
    def after_edit(name, old, new):
        (package / name).write_text(SOURCES[name].replace(old, new))
        return python(PROGRAM, tmp_path, NUMBA_CACHE_DIR=str(tmp_path / "cache"))

    assert after_edit("unrelated.py", "", "") == "21.0 compiled"
    assert after_edit("unrelated.py", "", "# edited") == "21.0 loaded"
    assert after_edit("inner.py", "10.0", "20.0") == "41.0 compiled"
    assert after_edit("constants.py", "1.0", "2.0") == "42.0 compiled"
    assert len(list(tmp_path.rglob("*.nbc"))) == 4  # the outdated ones are gone


@pytest.mark.slow
def test_a_truncated_cache_file_is_made_again(package, tmp_path):
    def run():
        return python(PROGRAM, tmp_path, NUMBA_CACHE_DIR=str(tmp_path / "cache"))

    run()
    for pattern, share in [("*.nbi", 0), ("*.nbc", 0.5)]:
        for file in tmp_path.rglob(pattern):
            os.truncate(file, int(share * file.stat().st_size))
        assert run() == "21.0 compiled"
    assert run() == "21.0 loaded"


@pytest.mark.slow
def test_kernels_run_where_no_cache_can_be_written(package, tmp_path):
    blocked = package / "__pycache__"
    blocked.touch()  # a file in place of the folder also stops root, which permissions do not
    program = "from toy.outer import total; print(total(2.0), total.stats.cache_path)"
    homes = dict.fromkeys(["HOME", "XDG_CACHE_HOME", "LOCALAPPDATA"], str(blocked))
    assert python(program, tmp_path, **homes) == "21.0 None"


@pytest.mark.slow
def test_without_the_compiler_the_results_are_the_same():
    plain = python(EVERY_KIND_OF_RUN, NUMBA_DISABLE_JIT="1").split()
    compiled = python(EVERY_KIND_OF_RUN).split()
    assert list(map(float, plain)) == pytest.approx(list(map(float, compiled)), rel=1e-3)


@pytest.mark.slow
def test_importing_compiles_nothing(tmp_path):
    program = """
from numba.core import event
with event.install_recorder("numba:compile") as recorder:
    import h2ma
    print(len(recorder.buffer))
    h2ma.zdt(1).evaluate([0] * 30)
    print(len(recorder.buffer) > 0)
"""
    assert python(program, NUMBA_CACHE_DIR=str(tmp_path)).split() == ["0", "True"]


@pytest.mark.slow
def test_a_kernel_is_pickled_and_copied_by_name(package, tmp_path):
    program = """
import copy, pickle
from toy.outer import total
print(pickle.loads(pickle.dumps(total)) is total, copy.deepcopy(total) is total)
"""
    assert python(program, tmp_path).split() == ["True", "True"]


@pytest.mark.slow
def test_compiling_leaves_the_garbage_collector_as_it_was(package, tmp_path):
    program = """
import gc
from toy.outer import total
total(2.0)
print(gc.isenabled())
gc.disable()
total(2)  # another type, so it compiles again
print(gc.isenabled(), len(total.signatures))
"""
    assert python(program, tmp_path).split() == ["True", "False", "2"]


def test_nothing_in_the_package_hides_from_the_digest():
    for path in (ROOT / "h2ma").rglob("*.py"):
        source = path.read_text(encoding="utf-8")
        imports = [n for n in ast.walk(ast.parse(source)) if isinstance(n, ast.ImportFrom)]
        assert not any(node.level for node in imports), f"{path} has a relative import"
        assert "cache=True" not in source or path.name == "compiled.py"
