"""Many runs as Parquet tables with a manifest: the layout of `data/` and of a bundle."""

import hashlib
import io
import json
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby, pairwise
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from h2ma._util.arrays import Array
from h2ma._util.errors import InputError
from h2ma._util.wording import quoted
from h2ma.experiments.record import TABLES, WHOLE_COLUMNS, Record, columns
from h2ma.experiments.run_spec import RunSpec
from h2ma.limits import limits
from h2ma.storage import migration
from h2ma.testbed.registry import PROBLEMS

MANIFEST = "manifest.json"
RUNS_FILE = "runs.parquet"


def stored_spec(spec: RunSpec, record: Record) -> RunSpec:
    """A deterministic run is stored once, for every seed."""
    return spec if record.stochastic else spec.any_seed


def checksum(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def check_checksums(files: Mapping[str, bytes], manifest: Mapping[str, Any]) -> None:
    for name, content in files.items():
        if checksum(content) != manifest["sha256"][name]:
            raise InputError(f"{quoted(name)} fails its checksum, so it was edited or damaged.")


def in_order(records: Mapping[RunSpec, Record]) -> list[tuple[RunSpec, Record]]:
    """The distinct runs, as the `run` column numbers them."""
    distinct = {stored_spec(spec, record): record for spec, record in records.items()}
    return sorted(distinct.items(), key=lambda item: (repr(item[0].any_seed), item[0].seed or 0))


def pack(records: Mapping[RunSpec, Record]) -> tuple[dict[str, bytes], dict[str, Any]]:
    """The files, and the manifest's entries that describe them."""
    ordered = in_order(records)
    platforms: list[Mapping[str, str]] = []
    rows = []
    for run, (spec, record) in enumerate(ordered):
        if record.platform not in platforms:
            platforms.append(record.platform)
        fields = spec.to_json()
        fields |= {name: json.dumps(fields[name]) for name in ("reference", "parameters")}
        origin = {"revision": record.revision, "platform": platforms.index(record.platform)}
        rows.append({"run": run, **fields, "complete": record.complete, **origin})
    runs = pa.Table.from_pylist(rows)
    seeds = runs["seed"].cast(pa.int64())
    files = {RUNS_FILE: _parquet(runs.set_column(runs.column_names.index("seed"), "seed", seeds))}
    objectives = max(record.objectives for _, record in ordered)
    for name in TABLES:
        blocks = [
            with_objectives(record.table(name), name, record.objectives, objectives)
            for _, record in ordered
        ]
        files[f"{name}.parquet"] = pack_blocks(blocks, columns(name, objectives))
    return files, {"objectives": objectives, "platforms": [dict(p) for p in platforms]}


def unpack(files: Mapping[str, bytes], manifest: Mapping[str, Any]) -> dict[RunSpec, Record]:
    runs = _opened(files[RUNS_FILE]).read(use_threads=False).to_pylist()
    objectives = manifest["objectives"]
    version = manifest.get("version", manifest["format"])  # a bundle's, or that of data/
    blocks = {
        name: unpack_blocks(
            files[f"{name}.parquet"],
            migration.stored_columns(name, objectives, version),
            len(runs),
            narrow=name == "steps",  # as floats, those of data/ would take 20 MB more
        )
        for name in TABLES
        if (name, version) != ("spending", 1)
    }
    platforms = [{str(k): str(v) for k, v in p.items()} for p in manifest["platforms"]]
    records = {}
    for row, spec in zip(runs, _specs(runs), strict=True):
        own = PROBLEMS[spec.problem].objectives
        tables = {name: rows for name in blocks if len(rows := blocks[name][row["run"]])}
        records[spec] = Record(
            {name: with_objectives(rows, name, objectives, own) for name, rows in tables.items()},
            own,
            spec.seed is not None,
            bool(row["complete"]),
            str(row["revision"]),
            platforms[row["platform"]],
        )
        if version == 1:
            records[spec] = migration.from_version_1(spec, records[spec])
    return records


def with_objectives(rows: Array, table: str, has: int, wanted: int) -> Array:
    """Problems share a file's columns, so those that a problem lacks are NaN there."""
    if columns(table, has) == columns(table, wanted):
        return rows
    values, unknown = (
        dict(zip(columns(table, has), rows.T, strict=True)),
        np.full(len(rows), np.nan),
    )
    return np.column_stack([values.get(name, unknown) for name in columns(table, wanted)])


def _specs(runs: Sequence[dict[str, Any]]) -> Iterator[RunSpec]:
    """Neighbours mostly differ in their seeds alone, and then share one reading of the rest."""
    for _, group in groupby(runs, key=lambda row: row | {"run": None, "seed": None}):
        rows = list(group)
        decoded = {name: json.loads(rows[0][name]) for name in ("reference", "parameters")}
        family = RunSpec.from_json(rows[0] | decoded)
        for row in rows:
            yield family._replace(seed=None if row["seed"] is None else int(row["seed"]))


def pack_blocks(blocks: Sequence[Array], names: Sequence[str]) -> bytes:
    """Stack one array a run into a table whose `run` column tells them apart."""
    stacked = np.concatenate(blocks)
    table = {"run": np.repeat(np.arange(len(blocks)), [len(block) for block in blocks])}
    for name, values in zip(names, stacked.T, strict=True):
        table[name] = values.astype(np.int64 if name in WHOLE_COLUMNS else float)
    return _parquet(pa.table(table))


def unpack_blocks(
    content: bytes, names: Sequence[str], runs: int, narrow: bool = False
) -> list[Array]:
    """Read column by column, so that the table is never in memory twice.

    `narrow` gives structured arrays, in which counts have the smallest type that holds them.
    """
    file = _opened(content)

    def column(name: str) -> Array:
        return file.read([name], use_threads=False)[name].to_numpy()

    run = column("run")
    if len(run) and not 0 <= run.min() <= run.max() < runs:
        raise InputError("a table has rows of a run that is not listed.")
    order = np.argsort(run, kind="stable")
    if narrow:
        stacked = np.asarray(np.rec.fromarrays([_narrowed(column(name))[order] for name in names]))
    else:
        stacked = np.empty((len(run), len(names)))
        for position, name in enumerate(names):
            stacked[:, position] = column(name)[order]
    bounds = np.searchsorted(run[order], np.arange(runs + 1)).tolist()
    return [stacked[start:end] for start, end in pairwise(bounds)]


def _narrowed(values: np.ndarray) -> np.ndarray:
    are_counts = values.dtype.kind == "i" and values.min(initial=0) == 0
    return values.astype(np.min_scalar_type(values.max(initial=0)) if are_counts else float)


def unpacked_size(content: bytes) -> int:
    """The memory that a Parquet file will take, read from its footer."""
    footer = pq.read_metadata(io.BytesIO(content))
    groups = [footer.row_group(i) for i in range(footer.num_row_groups)]
    return sum(max(g.total_byte_size, 8 * g.num_rows * g.num_columns) for g in groups)


def _opened(content: bytes) -> Any:
    limits.UNPACKED.check(unpacked_size(content) / limits.MEGABYTE)
    return pq.ParquetFile(pa.BufferReader(content))


def _parquet(table: Any) -> bytes:
    buffer = io.BytesIO()
    exact = [field.name for field in table.schema if not pa.types.is_floating(field.type)]
    pq.write_table(table, buffer, compression="zstd", compression_level=9, use_dictionary=exact)
    return buffer.getvalue()
