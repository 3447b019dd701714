"""The paper's experiment as it is shipped in `data/`."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pyarrow

from h2ma._util.errors import H2MAError
from h2ma._util.files import write_output
from h2ma._util.locations import APP_FOLDER
from h2ma.experiments.record import Record
from h2ma.experiments.run_spec import RunSpec
from h2ma.experiments.study import Study
from h2ma.storage import record_tables

FORMAT_VERSION = 3
FOLDER = APP_FOLDER / "data"
_VARIABLES_FILE = "variables.parquet"


def write(folder: Path, studies: Sequence[Study], records: Mapping[RunSpec, Record]) -> None:
    files, description = record_tables.pack(records)
    final = [r.variables.get(s.budget, np.empty(0)) for s, r in record_tables.in_order(records)]
    files[_VARIABLES_FILE] = record_tables.pack_blocks([x.reshape(-1, 1) for x in final], ["x"])
    manifest = {
        "format": FORMAT_VERSION,
        "studies": [study.form_json() for study in studies],
        "seeds": list(studies[0].experiment.seeds),
        **description,
        "sha256": {name: record_tables.checksum(content) for name, content in files.items()},
    }
    files[record_tables.MANIFEST] = (json.dumps(manifest, indent=1) + "\n").encode()
    for name, content in files.items():
        write_output(folder / name, content)


@cache
def read(folder: Path = FOLDER) -> dict[RunSpec, Record]:
    """The shipped runs that today's code would still compute."""
    try:
        manifest = json.loads((folder / record_tables.MANIFEST).read_bytes())
        files = {name: (folder / name).read_bytes() for name in manifest["sha256"]}
        record_tables.check_checksums(files, manifest)
    except (OSError, ValueError, KeyError) as error:
        raise H2MAError(f"The shipped results cannot be read: {str(error).rstrip('.')}.") from None
    records = record_tables.unpack(files, manifest)
    if _VARIABLES_FILE in files:
        final = record_tables.unpack_blocks(files[_VARIABLES_FILE], ["x"], len(records))
        for (spec, record), x in zip(records.items(), final, strict=True):
            if len(x):
                rows = x.reshape(-1, spec.dimension)
                records[spec] = replace(record, variables={spec.budget: rows})
    pyarrow.default_memory_pool().release_unused()  # it would keep some 50 MB
    return {spec: record for spec, record in records.items() if record.revision == spec.revision}
