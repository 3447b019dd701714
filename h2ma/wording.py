"""Small helpers for messages."""

from collections.abc import Iterable


def quoted(value: object, longest: int = 60) -> str:
    """A user's value, short and on one line."""
    text = str(value)
    return repr(text if len(text) <= longest else text[:longest] + "...")


def either(options: Iterable[str]) -> str:
    *others, last = options
    return f"{', '.join(others)} or {last}" if others else last


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * int(count != 1)}"
