"""`h2ma cache`"""

from argparse import Namespace

from h2ma._util.errors import H2MAError
from h2ma.limits import limits
from h2ma.storage.cache import DiskCache


def main(options: Namespace) -> None:
    cache = DiskCache()
    if options.clear:
        cache.clear()
    runs, size = cache.usage()
    if options.clear and runs:
        raise H2MAError(f"{runs:,} runs in {cache.folder} could not be deleted.")
    print(
        f"{cache.folder}: {runs:,} runs, {size / limits.MEGABYTE:.1f} of {limits.CACHE.value:,} MB"
    )
