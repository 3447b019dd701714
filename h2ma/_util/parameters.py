"""Parameter definitions: one source for validation, flags, URL parameters and widgets."""

import dataclasses
import math
import numbers
import re
import textwrap
from dataclasses import dataclass
from functools import cache
from typing import Any, TypeVar

from h2ma._util.errors import InputError
from h2ma._util.wording import either, quoted

Value = bool | int | float | str | None
Owner = TypeVar("Owner", bound=type)

_GROUPED_DIGITS = re.compile(r"[+-]?[1-9]\d{0,2}([,_' \u00a0\u202f]\d{3})+")
_SWITCH_WORDS = dict.fromkeys(["true", "on", "yes", "1"], True) | dict.fromkeys(
    ["false", "off", "no", "0"], False
)
_SPELLINGS = {"center": "centre", "numerical": "numeric", "analytical": "analytic"}


def simplified(name: str) -> str:
    """A name without its case and punctuation, so that `NSGA-II` equals `nsgaii`."""
    return re.sub(r"[\s_\-]", "", name.casefold())


def flag(name: str) -> str:
    return name.replace("_", "-")


def spell(value: Value) -> str:
    """The text that parses back to exactly this value."""
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return value if isinstance(value, str) else str(value).lower()


@dataclass(frozen=True)
class Parameter:
    """A setting that takes a number of `kind` from `low` to `high`, or one of `words`."""

    name: str
    default: Value
    label: str
    help: str
    kind: type | None = None
    low: float = 0
    high: float = math.inf
    words: tuple[str, ...] = ()
    examples: tuple[Value, ...] = ()
    continuous_only: bool = False

    @property
    def accepts(self) -> str:
        if self.kind is bool:
            return "true or false"
        options = list(self.words)
        if self.kind:
            noun = "a whole number" if self.kind is int else "a number"
            low, high = (f"{v:,.0f}" if v >= 1000 else f"{v:g}" for v in (self.low, self.high))
            span = f"from {low} to {high}" if self.high < math.inf else f"of at least {low}"
            options.insert(0, f"{noun} {span}")
        return either(options)

    def parse(self, given: object) -> Value:
        """The value meant by a Python value or by text as people type it."""
        text = str(given).strip().casefold()
        if self.kind is bool and text in _SWITCH_WORDS:
            return _SWITCH_WORDS[text]
        for word in self.words:
            if simplified(_SPELLINGS.get(text, text)) == simplified(word):
                return None if word == "none" else word
        number = self._number(given) if self.kind in (int, float) else None
        if number is None or not self.low <= number <= self.high:
            raise InputError(f"{flag(self.name)} must be {self.accepts}, not {quoted(given)}.")
        return number

    def whole(self, given: object) -> int:
        """`parse`, for a parameter that takes whole numbers only."""
        value = self.parse(given)
        assert isinstance(value, int)
        return value

    def _number(self, given: object) -> int | float | None:
        if isinstance(given, bool) or not isinstance(given, str | numbers.Real):
            return None
        text = str(given).strip()
        if _GROUPED_DIGITS.fullmatch(text):
            text = re.sub(r"[^\d+-]", "", text)
        try:
            number = float(re.sub(r"(?<=\d)[kK]$", "e3", text))
        except ValueError:
            return None
        if not math.isfinite(number) or (self.kind is int and not number.is_integer()):
            return None
        return int(number) if self.kind is int else number + 0.0  # the sum turns -0.0 into 0.0


def parameter(default: Value, label: str, help: str, **definition: Any) -> Any:
    """A dataclass field that carries its `Parameter`."""
    return dataclasses.field(default=default, metadata={"label": label, "help": help, **definition})


def with_default(owner: Any, name: str, default: Value) -> Any:
    """Another dataclass's parameter, with a default of its own."""
    return dataclasses.field(default=default, metadata=owner.__dataclass_fields__[name].metadata)


@cache
def parameters_of(owner: Any) -> dict[str, Parameter]:
    """The parameters that a dataclass declares, by name."""
    fields: Any = dataclasses.fields(owner)
    return {f.name: Parameter(f.name, f.default, **f.metadata) for f in fields if f.metadata}


def documented(owner: Owner) -> Owner:
    """A decorator, above `@dataclass`, that describes the class's parameters in its docstring.

    The line `{parameters}`, under `Args:`, becomes one entry for each `Parameter`. Entries for any
    other arguments can follow it.
    """
    if owner.__doc__ is None:  # python -OO
        return owner
    before, after = owner.__doc__.split("{parameters}")
    before, _, indent = before.rpartition("\n")
    entries = [
        textwrap.fill(
            f"{p.name}: {p.help} It takes {p.accepts}; the default is {p.default!r}.",
            width=96,
            initial_indent=indent,
            subsequent_indent=indent + "    ",
        )
        for p in parameters_of(owner).values()
    ]
    owner.__doc__ = "\n".join([before, *entries]) + after
    return owner


def validate(instance: Any, skip: tuple[str, ...] = ()) -> None:
    """Check and normalise the parameters of a frozen dataclass."""
    owner: Any = type(instance)
    for name, definition in parameters_of(owner).items():
        if name not in skip:
            object.__setattr__(instance, name, definition.parse(getattr(instance, name)))
