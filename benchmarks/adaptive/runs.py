"""Run Adaptive H2MA or a peer. Peers' runs may be kept on disk, since they take most time."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

import h2ma
from benchmarks.adaptive.peers import Peer, Solutions
from h2ma.algorithms.minimize import Run
from h2ma.problem.adapters import as_problem


def _returned(problem: Any, budgets: Sequence[int], seed: int) -> list[Solutions]:
    results: list[h2ma.Result] = []

    def keep(_: int) -> None:
        results.append(run.result())

    run = Run(as_problem(problem), h2ma.AdaptiveH2MA(), budgets[-1], seed, budgets[:-1], keep)
    results.append(run.finish())
    return [(result.x, result.f) for result in results]


@dataclass(frozen=True)
class Runs:
    folder: Path | None

    def __call__(
        self, peer: Peer | None, title: str, problem: Any, budgets: Sequence[int], seed: int
    ) -> list[Solutions]:
        """The solutions at each budget. Without a peer, those that Adaptive H2MA returns."""
        if peer is None:
            return _returned(problem, budgets, seed)
        if self.folder is None:
            return peer(problem, budgets, seed)
        folder = self.folder / f"{peer.name}, {peer.setting}, {peer.revision}"
        path = folder / f"{title} {tuple(budgets)} {seed}.npz"
        if not path.exists():
            folder.mkdir(parents=True, exist_ok=True)
            np.savez(path, *(table for pair in peer(problem, budgets, seed) for table in pair))
        with np.load(path) as stored:
            tables = list(stored.values())
        return list(zip(tables[::2], tables[1::2], strict=True))
