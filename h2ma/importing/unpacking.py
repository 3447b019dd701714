"""Open compressed files and archives in memory, within the limits on size."""

import bz2
import gzip
import io
import lzma
import tarfile
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import IO, Any

from h2ma._util.errors import InputError
from h2ma._util.wording import quoted
from h2ma.importing.names import tidy_label
from h2ma.limits import limits

MOST_FILES = 20_000
_OPENERS: dict[bytes, Callable[..., Any]] = {
    b"\x1f\x8b": gzip.open,
    b"\xfd7zXZ\0": lzma.open,
    **{b"BZh%d1AY&SY" % level: bz2.open for level in range(1, 10)},
}


class Allowance:
    """What all the files that are read together may grow to."""

    def __init__(self, spent: int = 0) -> None:
        self.spent, self._files = spent, 0
        self._most = limits.UNPACKED.value * limits.MEGABYTE

    def spend(self, size: int) -> None:
        self.spent += size
        if self.spent > self._most:
            limits.UNPACKED.check(self.spent / limits.MEGABYTE)

    @property
    def room(self) -> int:
        """For one more file. Packing a file does not lift the limit on its size."""
        return min(limits.UPLOAD.value * limits.MEGABYTE, self._most - self.spent)

    def count_file(self) -> None:
        self._files += 1
        if self._files > MOST_FILES:
            raise InputError(f"there are over {MOST_FILES:,} files.")

    def read(self, file: IO[bytes]) -> bytes:
        content = file.read((most := self.room) + 1)
        if len(content) > most:
            limit = limits.UPLOAD if self.spent + most < self._most else limits.UNPACKED
            raise InputError(
                f"unpacked, it is over the limit of {limit.value:,} MB ({limit.variable})."
            )
        self.spend(len(content))
        return content


@contextmanager
def naming(name: str) -> Iterator[None]:
    """Any error names the file that it is about."""
    name = tidy_label(name)
    try:
        yield
    except InputError as error:
        raise type(error)(f"{name}: {error}") from None
    except Exception as error:  # zipfile, zlib, NumPy, Arrow and openpyxl each have their own
        raise InputError(f"{name}: it is damaged or cut short: {quoted(error, 100)}.") from error


def decompressed(content: bytes, allowance: Allowance) -> bytes | None:
    """None unless it is gzip, xz or bzip2."""
    for signature, opener in _OPENERS.items():
        if content.startswith(signature):
            with opener(io.BytesIO(content)) as file:
                return allowance.read(file)
    return None


def zip_directory(content: bytes) -> dict[str, int]:
    """Each member's size; empty unless it is a zip."""
    if not content.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return {}
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if any(member.flag_bits & 1 for member in archive.infolist()):
            raise InputError("it is locked with a password.")
        return {member.filename: member.file_size for member in archive.infolist()}


def is_tar(content: bytes) -> bool:
    return content[257:263] in (b"ustar\0", b"ustar ")


def members(content: bytes, allowance: Allowance) -> Iterator[tuple[str, bytes]]:
    """The regular files of a zip or a tar. Nothing is written to disk."""
    if is_tar(content):
        with tarfile.open(fileobj=io.BytesIO(content), mode="r:") as tar:
            for entry in tar:
                allowance.count_file()
                if entry.isfile() and (stream := tar.extractfile(entry)):
                    yield entry.name, allowance.read(stream)
    else:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            for member in archive.infolist():
                allowance.count_file()
                if not member.filename.endswith(("/", "\\")):
                    yield member.filename, allowance.read(archive.open(member))
