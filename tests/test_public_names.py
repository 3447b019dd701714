"""Every public name says what it takes, returns and raises, and has an example that runs."""

import dataclasses
import doctest
import inspect
import re

import pytest

import h2ma
from h2ma._util.parameters import parameters_of

NAMES = [name for name in h2ma.__all__ if name != "__version__"]


@pytest.mark.parametrize("name", NAMES)
def test_a_public_name_is_fully_documented(name):
    public = getattr(h2ma, name)
    text = inspect.cleandoc(public.__doc__)
    examples = doctest.DocTestParser().get_examples(text)  # pytest runs them
    assert any(example.want for example in examples)
    if isinstance(public, type) and issubclass(public, BaseException):
        return
    entries = re.findall(r"^    ([\w, ]+):", text, re.MULTILINE)
    described = {word for entry in entries for word in entry.split(", ")}
    assert set(inspect.signature(public).parameters) <= described
    assert "Raises:" in text or public is h2ma.Result
    assert "Returns:" in text or isinstance(public, type)


@pytest.mark.parametrize("name", NAMES)
def test_a_parameter_has_one_text(name):
    public = getattr(h2ma, name)
    if dataclasses.is_dataclass(public):
        text = " ".join(public.__doc__.split())
        assert all(f"{n}: {p.help}" in text for n, p in parameters_of(public).items())
