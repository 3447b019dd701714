"""A description of the software and processor that computed a run."""

import hashlib
import math
import platform
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path

import numpy as np

from h2ma.version import __version__

LIBRARIES = ("numpy", "scipy", "numba", "moocore", "pygmo")


@cache
def this_platform() -> dict[str, str]:
    return {
        "h2ma": __version__,
        "python": platform.python_version(),
        **{name: _version(name) for name in LIBRARIES},
        "system": f"{platform.system()} {platform.machine()}",
        "processor": _processor(),
        "arithmetic": _arithmetic_fingerprint(),
    }


def _version(name: str) -> str:
    try:
        return metadata.version(name)
    except metadata.PackageNotFoundError:
        return "absent"


def _processor() -> str:
    with suppress(OSError):
        for line in Path("/proc/cpuinfo").read_text().splitlines():
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.processor() or "unknown"


def _arithmetic_fingerprint() -> str:
    """Differs where the maths library or BLAS rounds differently, whatever the version numbers."""
    x = np.arange(1, 20_001) / 7919
    rounded = [(math.sin(v), math.exp(v), v**0.09) for v in x.tolist()]
    products = [x[:size] @ x[size : 2 * size] for size in range(3, 200)]
    digest = hashlib.sha256(np.array(rounded).tobytes() + np.array(products).tobytes())
    return digest.hexdigest()[:12]
