"""Markdown tables, ready for the docs."""

from collections.abc import Iterable, Sequence


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Rows appear as they are measured."""
    print("|", " | ".join(header), "|")
    print("|" + "---|" * len(header))
    for row in rows:
        print("|", " | ".join(map(str, row)), "|", flush=True)
    print()


def gap_text(gap: float) -> str:
    return f"{gap:.1e}".replace("e-0", "e-") if 0 < gap < 0.1 else f"{float(f'{gap:.3g}'):,g}"
