"""A series is an algorithm with parameters of its own: how it is written, read and labelled."""

import re
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from h2ma._util.errors import InputError
from h2ma._util.parameters import Value, flag, simplified, spell
from h2ma._util.wording import either, exact, quoted
from h2ma.algorithms.registry import (
    ALGORITHM_PARAMETERS,
    ALGORITHMS,
    EACH_ITS_OWN,
    algorithm_name,
)
from h2ma.experiments.run_spec import Changes


class Series(NamedTuple):
    """`changes` are the parameters that have an effect and differ from their defaults."""

    algorithm: str
    changes: Changes = ()

    @classmethod
    def of(cls, algorithm: str, values: Mapping[str, Value]) -> "Series":
        """Takes those of `values` that the algorithm has."""
        own = ALGORITHMS[algorithm].parameters
        changes = {
            name: value
            for name, value in values.items()
            if name in own and value not in (own[name].default, EACH_ITS_OWN)
        }
        if changes.get("gradient") == "analytic":
            changes.pop("fd_step", None)
        return cls(algorithm, tuple(sorted(changes.items())))

    @classmethod
    def parse(cls, given: object) -> "Series":
        """From text such as `nsga2:population=40,mutation-eta=20`."""
        try:
            head, texts = split_settings(str(given))
            algorithm = algorithm_name(head)
            entry = ALGORITHMS[algorithm]
            own = {simplified(name): name for name in entry.parameters if name != entry.stand_in}
            values = {}
            for key, text in texts.items():
                if key not in own:
                    raise InputError(
                        f"{entry.label} has no parameter {quoted(key)}. It has "
                        f"{either(map(flag, own.values()))}."
                    )
                values[own[key]] = ALGORITHM_PARAMETERS[own[key]].parse(text)
            series = cls.of(algorithm, values)
            entry.build(dict(series.changes))
        except InputError as error:
            raise InputError(f"pin {quoted(given)}: {error}") from None
        return series

    def __str__(self) -> str:
        pairs = ",".join(f"{flag(name)}={spell(value)}" for name, value in self.changes)
        return f"{self.algorithm}:{pairs}" if pairs else self.algorithm

    def value(self, name: str) -> Value:
        return dict(self.changes).get(name, ALGORITHMS[self.algorithm].parameters[name].default)


def split_settings(text: str) -> tuple[str, dict[str, str]]:
    """The name in `name:key=value,key=value`, and each value's text by its simplified key."""
    head, _, rest = text.partition(":")
    settings: dict[str, str] = {}
    for pair in filter(str.strip, re.split(r",(?=[^,=]*=)", rest)):
        key, equals, value = (part.strip() for part in pair.partition("="))
        if not equals:
            raise InputError(f"{quoted(pair)} needs a value, as in population=40.")
        if settings.setdefault(simplified(key), value) != value:
            raise InputError(f"{key} is given more than once.")
    return head.strip(), settings


def labels(
    series: Sequence[Series], stated: Mapping[str, Value], always: Collection[str] = ()
) -> list[str]:
    """Each names only what differs: from the `stated` settings, or within its algorithm.

    The parameters in `always` are named even where they do not differ.
    """
    found = []
    for one in series:
        entry, usual = ALGORITHMS[one.algorithm], Series.of(one.algorithm, stated)
        siblings = [other for other in series if other.algorithm == one.algorithm]
        words = [entry.label_under(one.changes)]
        for name, definition in entry.parameters.items():
            value = one.value(name)
            if name == entry.stand_in or (
                name == "fd_step" and one.value("gradient") == "analytic"
            ):
                continue
            varies = value != definition.default and any(s.value(name) != value for s in siblings)
            if varies or value != usual.value(name) or name in always:
                text = exact(value) if isinstance(value, float) else spell(value)
                words.append(text if name == "gradient" else f"{flag(name)} {text}")
        found.append(", ".join(words))
    return found
