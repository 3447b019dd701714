"""The evaluation counts at which a run is measured."""

from functools import lru_cache

PAPER_INTERVAL = 2_000
_ROUND_NUMBERS = [digit * 10**power for power in range(16) for digit in (1, 2, 5)]


def interval(budget: int) -> int:
    """The paper's interval from 20,000 to 100,000 evaluations; otherwise about a tenth."""
    if 10 * PAPER_INTERVAL <= budget <= 50 * PAPER_INTERVAL:
        return PAPER_INTERVAL
    return max((n for n in _ROUND_NUMBERS if 10 * n <= budget), default=1)


@lru_cache(maxsize=256)
def checkpoints(budget: int) -> tuple[int, ...]:
    """Every interval, four earlier ones, and the budget itself."""
    step = interval(budget)
    early = [n for n in _ROUND_NUMBERS if n < step][-4:]
    return (*early, *range(step, budget, step), budget)
