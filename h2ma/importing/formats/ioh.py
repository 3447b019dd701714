"""IOHprofiler: `.dat` files of single evaluations, and the JSON indexes that say whose they are."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from h2ma._util.errors import InputError
from h2ma._util.wording import counted, quoted
from h2ma.importing.table import HEADER, Source

_MAXIMISED = "its index says that it is maximised, and ours are minimised."


class Entry(NamedTuple):
    """What an index says about one file of data."""

    index_path: PurePosixPath
    data: PurePosixPath  # from the index's folder
    facts: dict[str, str]  # the algorithm, the problem and the dimension
    settings: str
    spent: list[int]
    is_maximised: bool


def read_index(path: PurePosixPath, content: bytes) -> list[Entry]:
    """Empty if the file is no index."""
    if path.suffix.casefold() != ".json" or b'"scenarios"' not in content:
        return []
    try:
        index, entries = json.loads(content), []
        settings = [str(index["algorithm"].get("info", "")).replace("algorithm_info", "")]
        for attributes in index.get("experiment_attributes", []):
            settings += [f"{key} {value}" for key, value in attributes.items()]
        names = {"algorithm": str(index["algorithm"]["name"]), "problem": index["function_name"]}
        said, is_maximised = ", ".join(filter(None, settings)), bool(index.get("maximization"))
        for scenario in index["scenarios"]:
            spent = [int(run.get("evals", 0)) for run in scenario.get("runs", [])]
            data = PurePosixPath(scenario["path"].replace("\\", "/"))
            facts = names | {"dimension": scenario["dimension"]}
            entries.append(Entry(path, data, facts, said, spent, is_maximised))
        return entries
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError, OverflowError):
        raise InputError(f"the IOHprofiler index {quoted(path.name)} is damaged.") from None


def companions(path: Path, content: bytes) -> Iterator[Path]:
    """The data of an index, or the index of a file of data."""
    for entry in read_index(PurePosixPath(path.name), content):
        if not entry.data.is_absolute() and ".." not in entry.data.parts:
            yield path.parent / entry.data
    if path.suffix == ".dat" and path.parent.name.startswith("data_f"):
        yield path.parent.parent / f"IOHprofiler_{path.parent.name.removeprefix('data_')}.json"


def described(sources: Sequence[Source], entries: list[Entry]) -> Iterator[Source]:
    """Each file of data gains what its index says. Picked singly, the two lie side by side."""
    listed = {e.index_path.parent / data: e for e in entries for data in (e.data.name, e.data)}
    used = {listed[source.path].index_path for source in sources if source.path in listed}
    for entry in entries:
        if entry.index_path not in used:  # one of its dimensions may be given without the others
            missing = f"it lists {quoted(entry.data)}, which is missing. Add the whole folder."
            raise InputError(f"{quoted(entry.index_path.name)}: {missing}")
    for source in sources:
        table, own = source.table, listed.get(source.path)
        if "raw_y" in table.names and table.has("evaluations"):
            table, runs = table.deciding(rows_are="evaluations"), table.separators.get(HEADER, ())
            if own:
                table = table.stating(**own.facts | {"algorithm": _algorithm(own, entries)})
                table = table.warning(_MAXIMISED) if own.is_maximised else table
                if len(own.spent) in (0, len(runs)):
                    table = table.deciding(spent=own.spent)
                else:
                    stated = counted(len(own.spent), "run")
                    table = table.warning(f"its index lists {stated}, but it has {len(runs)}.")
        yield replace(source, table=table)


def _algorithm(entry: Entry, entries: list[Entry]) -> str:
    """Empty for the logger's default name, so that the path names it."""
    name = entry.facts["algorithm"]
    rivals = {other.settings for other in entries if other.facts["algorithm"] == name}
    if entry.settings and len(rivals) > 1:
        return f"{name} ({entry.settings})"
    return "" if name == "algorithm_name" else name
