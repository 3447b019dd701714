"""Whether a library that some systems lack is here."""

import sys
from functools import cache
from importlib.machinery import PathFinder
from importlib.util import find_spec

# Without its compiled part, a package is a namesake or the remains of a failed build.
_COMPILED_PARTS = {"pygmo": "core"}


def is_installed(library: str) -> bool:
    """Does not import it, which would cost a server 20 MB. As for `import`, None in `sys.modules`
    marks it as missing."""
    return sys.modules[library] is not None if library in sys.modules else _is_found(library)


@cache
def _is_found(library: str) -> bool:
    try:
        found = find_spec(library)
    except ImportError:
        return False
    if found and library in _COMPILED_PARTS:
        folders = list(found.submodule_search_locations or ())
        found = PathFinder.find_spec(_COMPILED_PARTS[library], folders)
    return found is not None
