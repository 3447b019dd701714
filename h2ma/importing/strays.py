"""Files that lie beside results and hold no run's points. Their paths name no series."""

import re
from collections.abc import Sequence
from pathlib import PurePosixPath

import numpy as np

from h2ma._util.errors import InputError
from h2ma._util.wording import quoted
from h2ma.importing.cells import has_fractions, numbers
from h2ma.importing.choices import Choices, LeftOut, reversible
from h2ma.importing.names import INDICATOR, MEASURE, is_named
from h2ma.importing.table import RawTable, Source
from h2ma.indicators.sets import non_dominated

_TRUE_FRONT = re.compile(
    r"(?i)\.(pf|rf|ref)$|(?<![a-z])(ref|reference|true|optimal|exact)[ _.-]?(pareto|pf|front|set)"
    r"|(?<![a-z])(pf|front)[ _.-]?(true|ref)|(^|/)ref(erence)?\.\w+$"
)
_INDICATOR_WORD = re.compile(r"(?i:(?<![a-z])(hv|hypervolume|igd)(?![a-z]))|[a-z](HV|IGD)(?![a-z])")
_NEEDED = (
    "not points. Indicators are recomputed here, so give each run's objective vectors, one point "
    "a row. If it does hold points, say in which columns (--columns f1=1,f2=2)."
)


def strays(sources: Sequence[Source], choices: Choices, whole_f1: bool) -> dict[Source, LeftOut]:
    """Each with the reason. `whole_f1` says that the first objective may be a whole number."""
    found: dict[Source, str] = {}
    paths = {source.path for source in sources}
    fronts = {source for source in sources if _TRUE_FRONT.search(str(source.path))}
    for source in sources:
        is_debs = re.fullmatch(r"(initial|final|all)_pop\.out", source.path.name)
        if is_debs and source.path.with_name("best_pop.out") in paths:
            found[source] = "it is from the same run as best_pop.out."
        elif source in fronts and len(fronts) < len(sources) and choices.true_front != "score":
            found[source] = reversible("it looks like a reference front", "true-front score")
        elif "f1" not in dict(choices.columns) and (kind := _scores(source, whole_f1)):
            found[source] = f"it looks like {kind}, {_NEEDED}"
    # Beside results in another format, these are most often settings, bounds or a copy.
    rest = {s: _file(s) for s in sources if s.inside and s not in found}
    folders = {file.parent for file in rest.values() if file.suffix not in (".json", ".mat")}
    for source, file in rest.items():
        is_matrix = file.suffix == ".mat" and not source.table.has("f1")
        is_above = any(folder.is_relative_to(file.parent) for folder in folders)
        is_beside = file.parent in folders or (is_above and not re.search(r"\d", file.name))
        if (file.suffix == ".json" and folders) or (is_matrix and is_beside):
            found[source] = "it lies beside results in another format. To score it, give it alone."
    return {source: LeftOut(reason) for source, reason in found.items()}


def _file(source: Source) -> PurePosixPath:
    return source.path.parent if source.path.parent.suffix == ".mat" else source.path


def _scores(source: Source, whole_f1: bool) -> str:
    """What it is, if it holds indicator values."""
    table, stem = source.table, source.path.stem
    if table.has("f1") or table.has("f0"):
        return ""
    if named := [n for n in table.names if is_named(n, INDICATOR) or _INDICATOR_WORD.search(n)]:
        others = (i for i, n in enumerate(table.names) if not (n in named or is_named(n, MEASURE)))
        has_points = sum(has_fractions(table.sample(i)) for i in others) > 1
        return "" if has_points else f"a table of indicator values ({quoted(', '.join(named))})"
    first, whole_f1 = table.sample(0), whole_f1 or "zdt5" in str(source.path).casefold()
    counts = [float(cell) for cell in first if re.fullmatch(r"\d+(\.0*|\.\d+e\+\d\d)?", cell)]
    counts_up = len(counts) == len(first) and counts == sorted({count // 1 for count in counts})
    is_log = counts_up and not whole_f1
    if is_log and len(table.names) == 2 and len(first) > 2:
        return "a log of one value by generation or evaluation"
    # Other words may belong to an algorithm's name, as in IBEA_HV.
    is_a_run = re.search(r"(?i)(run|seed)\D?\d|\d\.\w+$", str(source.path)) or _is_a_front(table)
    is_list = all(is_named(word, INDICATOR) for word in re.split(r"[_. -]+", stem))
    is_list |= bool(_INDICATOR_WORD.search(stem)) and (is_log or not is_a_run)
    return "a list of indicator values" if is_list else ""


def _is_a_front(table: RawTable) -> bool:
    try:
        rows = np.unique(numbers(table.take(slice(200)), range(len(table.names))), axis=0)
    except InputError:
        return False
    return len(rows[non_dominated(rows)]) == len(rows) > 1
