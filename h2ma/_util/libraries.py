"""Whether a library that some systems lack is here."""

import sys
from functools import cache
from importlib.util import find_spec


def is_installed(library: str) -> bool:
    """Does not import it. As for `import`, None in `sys.modules` marks it as missing."""
    return sys.modules[library] is not None if library in sys.modules else _is_found(library)


@cache
def _is_found(library: str) -> bool:
    return find_spec(library) is not None
