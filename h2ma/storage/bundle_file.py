"""The bundle's container: a ZIP of Parquet tables, with a manifest of their checksums."""

import io
import json
import zipfile
from collections.abc import Mapping
from pathlib import PurePosixPath
from typing import Any

from h2ma._util.errors import InputError
from h2ma._util.wording import quoted
from h2ma.limits import limits
from h2ma.storage import record_tables
from h2ma.storage.record_tables import MANIFEST, checksum
from h2ma.version import __version__

FORMAT, FORMAT_VERSION = "h2ma-bundle", 4
IMPORTED_FILE = "imported.parquet"
_TOP = PurePosixPath()


def encode(description: Mapping[str, Any], files: Mapping[str, bytes]) -> bytes:
    manifest = {
        "format": FORMAT,
        "version": FORMAT_VERSION,
        "written_by": __version__,
        **description,
        "sha256": {name: checksum(content) for name, content in files.items()},
    }
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w") as archive:
        for name, content in {MANIFEST: json.dumps(manifest, indent=1).encode(), **files}.items():
            # ZipInfo's fixed date makes equal results give equal files.
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return output.getvalue()


def decode(content: bytes) -> tuple[dict[str, Any], dict[str, bytes]]:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        # Reading stops at the declared size, so a false declaration gains nothing.
        limits.UNPACKED.check(sum(m.file_size for m in archive.infolist()) / limits.MEGABYTE)

        members = _members(archive)

        def member(name: str) -> bytes:
            if name not in members:
                raise InputError(f"it has no {quoted(name)}.")
            with archive.open(members[name]) as file:
                return file.read(members[name].file_size)

        manifest = json.loads(member(MANIFEST))
        if manifest.get("format") != FORMAT:
            raise InputError("its manifest is not an h2ma bundle's.")
        if manifest["version"] not in range(1, FORMAT_VERSION + 1):
            raise InputError(
                f"it has format version {quoted(manifest['version'])}, and this h2ma reads up to "
                f"version {FORMAT_VERSION}. Upgrade h2ma."
            )
        files = {name: member(name) for name in manifest["sha256"]}
    record_tables.check_checksums(files, manifest)
    limits.UNPACKED.check(sum(map(record_tables.unpacked_size, files.values())) / limits.MEGABYTE)
    return manifest, files


def _members(archive: zipfile.ZipFile) -> dict[str, zipfile.ZipInfo]:
    """The files beside the manifest. Unzipping and zipping again puts them all in a folder."""
    paths = {PurePosixPath(m.filename.replace("\\", "/")): m for m in archive.infolist()}
    folders = [path.parent for path in paths if path.name == MANIFEST]
    if len(folders) > 1 and _TOP not in folders:
        raise InputError(f"it holds {len(folders)} bundles. Zip each by itself.")
    folder = folders[0] if len(folders) == 1 else _TOP
    return {path.name: member for path, member in paths.items() if path.parent == folder}
