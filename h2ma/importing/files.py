"""From files to sources: unpack them, detect their formats by content, and call each reader."""

import os
import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import takewhile
from pathlib import Path, PurePath, PurePosixPath

from h2ma._util.errors import InputError
from h2ma._util.wording import counted, quoted
from h2ma.importing import unpacking
from h2ma.importing.formats import binary, bundle, delimited, ioh, literals, matlab, tools
from h2ma.importing.names import natural_order, tidy_label
from h2ma.importing.table import NoNumbers, RawTable, Source
from h2ma.importing.unpacking import Allowance, naming
from h2ma.limits import limits

Files = Iterable[tuple[str, "bytes | Files"]]
Found = list[Source | ioh.Entry]

_DEEPEST = 4
_BYTES_A_LINE = 50  # what Python spends on even an empty one
_REFUSED = {
    b"\xd0\xcf\x11\xe0": "an old or locked Excel workbook. Save it as .xlsx or CSV",
    b"%PDF": "a PDF. Save the points as CSV",
    b"MATLAB 7.3": "in MATLAB's HDF5 format. Save it again with save -v7",
    b"\x89HDF": "an HDF5 file. Save the points as CSV",
    b"ARROW1": "a Feather file. Save it as Parquet or CSV",
    b"\x28\xb5\x2f\xfd": "packed with Zstandard. Use gzip, xz or zip",
    b"7z\xbc\xaf": "packed with 7-Zip. Use gzip, xz or zip",
    **{bytes([0x80, n]): "a pickle, which is never loaded. Save it as CSV" for n in range(2, 6)},
}
# The name of the objectives, and of the variables beside them.
_BESIDE = {"FUN": "VAR", "fun": "var", "F": "X", "f": "x", "obj": "var", "objs": "decs"}
_BESIDE |= {"objectives": "variables", "PopObj": "PopDec", "fval": "x"}
_OBJECTIVES = re.compile(rf"(?<![A-Za-z])({'|'.join(_BESIDE)})(?![A-Za-z])")
_VARIABLES = re.compile(r"(?i)var(?![a-z])|x\.\w+$")
# What lies beside results in a folder.
_NOT_RESULTS = re.compile(
    r"(?i)(readme|licen[cs]e|(best|median)_.+_(fun|var)|(params|plot)\.out).*"
    r"|.*\.(md|rst|log|ya?ml|toml|ini|xml|html|tex|py|pyc|ipynb|r|m|java|sh|png|jpe?g|svg|eps"
    r"|pdf|pkl|info|[cit]dat)"
)


def files_at(given: Sequence[Path], allowance: Allowance) -> Files:
    """IOHprofiler's index and data bring each other, and objectives bring their variables."""
    wholes = {Path(os.path.abspath(path)): path for path in given}
    seen = set(wholes)
    for whole, path in wholes.items():
        if not wholes.keys().isdisjoint(whole.parents):  # its folder brings it
            continue
        if path.is_dir():
            yield whole.as_posix(), _files_in(path, allowance)
            continue
        content = limits.read_within_limit(path)
        yield whole.as_posix(), content
        for companion in (Path(_variables_path(whole)), *ioh.companions(whole, content)):
            if companion not in seen and companion.is_file():
                seen.add(companion)
                yield companion.as_posix(), limits.read_within_limit(companion)


def _files_in(folder: Path, allowance: Allowance) -> Files:
    for path in sorted(folder.rglob("*")):
        if _may_hold_results(path.relative_to(folder)) and path.is_file():
            allowance.count_file()
            content = limits.read_within_limit(path)
            allowance.spend(len(content))
            yield path.relative_to(folder).as_posix(), content


def read_tables(
    files: Files, allowance: Allowance | None = None, refusals: dict[int, str] | None = None
) -> list[Source]:
    """Each file is a path with its bytes, and each folder a path with its files.

    With `refusals`, a file that cannot be read is listed there by its position, and the rest are
    kept. Paths lose the folders above what was given.
    """
    allowance, found, given = allowance or Allowance(), Found(), set[PurePosixPath]()
    for position, (name, content) in enumerate(files):
        path, spent = PurePosixPath(name.replace("\\", "/")), allowance.spent
        if path in given:
            raise InputError(
                f"Several files are called {quoted(path.name)}, so they cannot be told apart. "
                "Add their folder with its paths, or a zip of it."
            )
        given.add(path)
        try:
            if isinstance(content, bytes):
                limits.UPLOAD.check(len(content) / limits.MEGABYTE)
                allowance.spend(len(content))
            with naming(path.name or "The folder"):
                found += _read(path, content, allowance, 0)
        except InputError as error:
            if found and _VARIABLES.match(path.name):  # the objectives do without them
                continue
            if refusals is None:
                raise
            refusals[position], allowance.spent = str(error), spent
    entries = [entry for entry in found if isinstance(entry, ioh.Entry)]
    sources = _paired(list(ioh.described([s for s in found if isinstance(s, Source)], entries)))
    levels = zip(*(path.parent.parts for path in given), strict=False)
    above = len(list(takewhile(lambda folders: len(set(folders)) == 1, levels)))
    return [replace(source, path=PurePosixPath(*source.path.parts[above:])) for source in sources]


def _variables_path(path: PurePath) -> PurePath:
    return path.parent / _OBJECTIVES.sub(lambda word: _BESIDE[word[0]], path.name, count=1)


def _paired(sources: list[Source]) -> list[Source]:
    """The tables of objectives, each with the variables beside it."""
    unnamed: dict[PurePath, Source] = {s.path: s for s in sources if not s.table.has("f1")}
    beside = {s: unnamed.get(path) for s in sources if (path := _variables_path(s.path)) != s.path}
    dropped = {*beside.values(), *(s for s in unnamed.values() if _VARIABLES.match(s.path.name))}
    return [replace(s, variables=beside.get(s)) for s in sources if s not in dropped] or sources


def _may_hold_results(path: PurePath) -> bool:
    hidden = any(part.startswith((".", "__MACOSX", "~$")) for part in path.parts)
    return not hidden and not _NOT_RESULTS.fullmatch(path.name)


def _read(path: PurePosixPath, content: bytes | Files, allowance: Allowance, depth: int) -> Found:
    if not isinstance(content, bytes):
        return _folder(path, content, allowance, depth)
    if depth > _DEEPEST:
        raise InputError("it is packed too many times over. Unpack it.")
    if (inner := unpacking.decompressed(content, allowance)) is not None:
        return _read(path, inner, allowance, depth + 1)
    inside, name = unpacking.zip_directory(content), tidy_label(path.name)
    if content.startswith(matlab.SIGNATURE):
        return _members(path, "variable", matlab.read(content, allowance))
    if binary.WORKBOOK in inside:
        allowance.spend(sum(inside.values()))
        return _members(path, "sheet", binary.read_workbook(content, allowance))
    if bundle.is_one(inside):
        return [Source(table, path, name) for table in bundle.read(content, allowance)]
    if "content.xml" in inside:
        raise InputError("it is an OpenDocument file. Save it as .xlsx or CSV.")
    if inside or unpacking.is_tar(content):
        return _folder(path, unpacking.members(content, allowance), allowance, depth)
    if entries := ioh.read_index(path, content):
        return [*entries]
    return [Source(tools.refined(_table(content, allowance), path.name), path, name)]


def _members(path: PurePosixPath, kind: str, tables: dict[str, RawTable]) -> Found:
    """Sheets and variables are the files of a folder, unless there is only one."""
    if len(tables) == 1:
        return [Source(table, path, tidy_label(path.name)) for table in tables.values()]
    names = {title: tidy_label(f"{path.name}, {kind} {title}") for title in tables}
    return [Source(table, path / title, names[title], title) for title, table in tables.items()]


def _table(content: bytes, allowance: Allowance) -> RawTable:
    for signature, kind in _REFUSED.items():
        if content.startswith(signature):
            raise InputError(f"it is {kind}.")
    for signature, read in binary.READERS.items():
        if content.startswith(signature):
            return read(content, allowance)
    allowance.spend(_BYTES_A_LINE * max(content.count(b"\n"), content.count(b"\r")))
    lines = delimited.decode_lines(content)
    return literals.read(lines, allowance) or tools.without_cut_line(delimited.read(lines), lines)


def _folder(path: PurePosixPath, files: Files, allowance: Allowance, depth: int) -> Found:
    found, skipped = Found(), list[InputError]()
    files = sorted(files, key=lambda file: natural_order(file[0]))
    if bundle.folders(name for name, _ in files):  # its tables would pass for one series
        raise InputError("it holds an unpacked bundle. Give that as a zip of its own.")
    for name, content in files:
        inside = PurePosixPath(name.replace("\\", "/").lstrip("/"))
        try:
            if _may_hold_results(inside):
                with naming(inside.name):
                    found += _read(path / inside, content, allowance, depth + 1)
        except InputError as error:
            if _VARIABLES.match(inside.name):  # may be bits or permutations, and are not needed
                continue
            if not isinstance(error, NoNumbers) and inside.suffix != ".mat":
                raise
            if inside.suffix != ".json":  # most often settings
                skipped.append(error)
    if not found:
        raise NoNumbers(" ".join(["it holds no file of results.", *map(str, skipped[:1])]))
    warnings = [f"{counted(len(skipped), 'file')} beside it went unread. {e}" for e in skipped[:1]]
    return [
        replace(own, table=own.table.warning(*warnings), inside=str(own.path.relative_to(path)))
        if isinstance(own, Source)
        else own
        for own in found
    ]
