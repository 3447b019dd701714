"""The layout, and the docs' examples."""

import ast
import re
from graphlib import TopologicalSorter

import pytest

import h2ma
from h2ma._util.parameters import flag
from h2ma.experiments.spec import SETTING_NAMES
from h2ma.limits import limits
from tests.support import HAS_PYGMO, ROOT

LAYERS = (
    "comparing commands dashboard sharing content figures paper analysis importing "
    "running storage experiments algorithms indicators testbed problem limits _util"
)


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize("layer", LAYERS.split())
def test_imports_point_only_downwards(layer):
    forbidden = [f"h2ma.{above}" for above in LAYERS.partition(layer)[0].split()]
    if layer != "dashboard":
        forbidden.append("streamlit")
    if layer == "algorithms":
        forbidden.append("h2ma.testbed")
    found = {name for path in (ROOT / "h2ma" / layer).rglob("*.py") for name in imports(path)}
    assert found
    assert not [name for name in found if name.startswith(tuple(forbidden))]


def test_no_modules_import_each_other():
    paths = {
        ".".join(p.relative_to(ROOT).with_suffix("").parts): p for p in ROOT.glob("h2ma/**/*.py")
    }
    graph = {
        module: {n for name in imports(path) for n in (name, name.rpartition(".")[0]) if n in paths}
        for module, path in paths.items()
    }
    assert set(TopologicalSorter(graph).static_order()) == set(paths)  # raises for a cycle


def test_no_file_imports_streamlits_internals():
    sources = [*(ROOT / "h2ma").rglob("*.py"), *(ROOT / "pages").glob("*.py")]
    assert not [p.name for p in sources if any("streamlit.runtime" in name for name in imports(p))]


def test_the_citation_has_this_version():
    assert f"\nversion: {h2ma.__version__}\n" in (ROOT / "CITATION.cff").read_text()


@pytest.mark.parametrize("page", ["README.md", "docs/library.md"])
@pytest.mark.slow
def test_the_docs_examples_run(page):
    examples = re.findall(
        r"```python\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.DOTALL
    )
    assert examples
    names = {}
    for example in examples:
        if HAS_PYGMO or "pygmo" not in example:
            exec(example, names)


def test_the_docs_name_every_public_name_setting_and_limit():
    docs = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "docs").glob("*.md"))
    names = [*h2ma.__all__, *map(flag, SETTING_NAMES), *(limit.variable for limit in limits.ALL)]
    assert [name for name in names if name not in docs] == []
