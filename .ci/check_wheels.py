"""Check that requirements.txt has wheels for each supported Python on each common system.

It downloads much, so run it when a pin changes. CI does not.
"""

import subprocess
import sys
import tempfile
from itertools import product
from pathlib import Path

from packaging.requirements import Requirement

REQUIREMENTS = Path(__file__).resolve().parent.parent / "requirements.txt"
PYTHONS = ("3.11", "3.12", "3.13", "3.14")
SYSTEMS = {
    ("linux", "x86_64"): ["manylinux2014_x86_64", *(f"manylinux_2_{n}_x86_64" for n in (27, 28))],
    ("win32", "AMD64"): ["win_amd64"],
    ("darwin", "x86_64"): ["macosx_13_0_x86_64"],
    ("darwin", "arm64"): ["macosx_13_0_arm64"],
}


def pins(python: str, system: str, machine: str) -> list[str]:
    """pip evaluates markers for the machine that it runs on, whatever `--platform` says."""
    target = {"python_version": python, "sys_platform": system, "platform_machine": machine}
    lines = REQUIREMENTS.read_text(encoding="utf-8").splitlines()
    wanted = (Requirement(line) for line in lines if line and not line.startswith("#"))
    return [f"{r.name}{r.specifier}" for r in wanted if not r.marker or r.marker.evaluate(target)]


def has_wheels(python: str, system: tuple[str, str], folder: str) -> bool:
    command = [sys.executable, "-m", "pip", "download", "--quiet", "--only-binary", ":all:"]
    command += ["--dest", folder, "--python-version", python]
    command += [f"--platform={tag}" for tag in SYSTEMS[system]]
    found = subprocess.run([*command, *pins(python, *system)], check=False).returncode == 0
    print(f"Python {python} on {' '.join(system)}: {'ok' if found else 'FAILED'}", flush=True)
    return found


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as downloads:
        outcomes = [has_wheels(*target, downloads) for target in product(PYTHONS, SYSTEMS)]
    sys.exit(not all(outcomes))
