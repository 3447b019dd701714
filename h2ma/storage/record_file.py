"""One run as bytes, for the cache and for workers: a NumPy `.npz` with a JSON header."""

import io
import json

import numpy as np

from h2ma.experiments.record import TABLES, Record
from h2ma.experiments.run_spec import RunSpec
from h2ma.storage import migration

FORMAT_VERSION = 2


class DamagedRecord(Exception):
    pass


def encode(spec: RunSpec, record: Record) -> bytes:
    header = {
        "format": FORMAT_VERSION,
        "spec": spec.to_json(),
        "objectives": record.objectives,
        "stochastic": record.stochastic,
        "revision": record.revision,
        "platform": dict(record.platform),
        "tables": list(record.tables),
    }
    buffer = io.BytesIO()
    text = np.frombuffer(json.dumps(header).encode(), dtype=np.uint8)
    tables = {name: record.table(name) for name in record.tables}
    np.savez(buffer, allow_pickle=False, header=text, **tables)
    return buffer.getvalue()


def decode(content: bytes) -> tuple[RunSpec, Record]:
    try:
        with np.load(io.BytesIO(content), allow_pickle=False) as members:
            # NumPy stops reading where an array's own header says, which can skip the CRC check.
            damaged = members.zip.testzip()
            header = json.loads(members["header"].tobytes())
            tables = {name: members[name] for name in TABLES if name in header["tables"]}
        objectives, version = header["objectives"], header["format"]
        widths = all(
            table.shape[1:] == (len(migration.stored_columns(name, objectives, version)),)
            for name, table in tables.items()
        )
        if damaged or version not in (1, FORMAT_VERSION) or not widths or not len(tables["trace"]):
            raise DamagedRecord
        origin = header["revision"], header["platform"]
        spec = RunSpec.from_json(header["spec"])
        record = Record(tables, objectives, header["stochastic"], True, *origin)
        return spec, migration.from_version_1(spec, record) if version == 1 else record
    except Exception as error:  # zipfile, zlib, NumPy and JSON each have their own
        raise DamagedRecord from error
