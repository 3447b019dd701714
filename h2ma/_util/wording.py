"""Small helpers for messages."""

import re
from collections.abc import Iterable
from decimal import Decimal


def quoted(value: object, longest: int = 60) -> str:
    """A user's value, short and on one line."""
    text = str(value)
    return repr(text if len(text) <= longest else text[:longest] + "...")


def _joined(items: Iterable[str], conjunction: str) -> str:
    *others, last = items
    return f"{', '.join(others)} {conjunction} {last}" if others else last


def either(options: Iterable[str]) -> str:
    return _joined(options, "or")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"


def listed(items: Iterable[str]) -> str:
    return _joined(items, "and")


def sentence(text: str) -> str:
    return f"{text[:1].upper()}{text[1:]}."


def place(rank: int, among: int) -> str:
    words = ("first", "second", "third", "fourth", "fifth")
    if rank == among > 1:
        return "last"
    return words[rank - 1] if rank <= len(words) else f"in place {rank}"


def number(value: float) -> str:
    """Three digits. The notation depends on the value alone, so equal values always look alike."""
    if _needs_exponent(value):
        return scientific(value)
    if value % 1 == 0 or abs(value) >= 999.5:
        return f"{value:,.0f}"
    return f"{Decimal(f'{value:.3g}'):f}"


def numbers(*values: float) -> list[str]:
    """For one sentence, in one notation: all have an exponent if one of them needs it."""
    if any(map(_needs_exponent, values)):
        return [scientific(value) for value in values]
    return [number(value) for value in values]


def exact(value: float) -> str:
    """A user's own value, with every digit that it has, as in 0.5001 or 1e-8."""
    return _short_exponent(repr(float(value)).removesuffix(".0"))


def _needs_exponent(value: float) -> bool:
    return 0 < abs(value) < 1e-5 or abs(value) >= 1e12


def scientific(value: float, digits: int = 3) -> str:
    return _short_exponent(f"{value:.{digits - 1}e}") if value else "0"


def _short_exponent(text: str) -> str:
    return re.sub(r"e\+?(-?)0?", r"e\1", text)


def times(ratio: float) -> str:
    """A factor, to two digits."""
    return number(float(f"{ratio:.2g}"))
