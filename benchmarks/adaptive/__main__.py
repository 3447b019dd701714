"""Compare Adaptive H2MA with its peers, and print the tables of docs/adaptive.md."""

import argparse
from pathlib import Path

from benchmarks.adaptive.plot import plot
from benchmarks.adaptive.runs import Runs
from benchmarks.adaptive.tables import bbob, constraints, designs, families, own, small, speed, wins

SECTIONS = {
    s.__name__: s for s in (designs, small, constraints, bbob, plot, wins, families, own, speed)
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m benchmarks.adaptive", description=__doc__)
    parser.add_argument("sections", nargs="*", metavar="|".join(SECTIONS))
    parser.add_argument("--keep", type=Path, help="a folder that keeps the peers' runs for reuse")
    arguments = parser.parse_args()
    if unknown := set(arguments.sections) - set(SECTIONS):
        parser.error(f"no such section: {', '.join(unknown)}")
    for name in arguments.sections or SECTIONS:
        print(SECTIONS[name].__doc__, end="\n\n")
        SECTIONS[name](Runs(arguments.keep))
