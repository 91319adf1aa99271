import doctest
import inspect
import re
from pathlib import Path

import numpy as np
import pytest

import mresume_cli
from docs.reference import has_fields, parameters, public_objects, reference, section

PUBLIC = dict(public_objects())
METHODS = [
    f"Network.{name}"
    for name, _ in inspect.getmembers(mresume_cli.Network, inspect.isroutine)
    if not name.startswith("_")
]


def test_the_reference_is_current():
    page = Path(__file__).parent.parent / "docs/reference.md"
    assert page.read_text(encoding="utf-8") == reference(), "run `make docs`"


@pytest.mark.parametrize("name", [*mresume_cli.__all__, *METHODS])
def test_each_public_name_has_its_parameters_and_an_example(name):
    public = PUBLIC[name]
    assert ">>>" in public.__doc__
    if has_fields(public):
        return  # the page lists these itself
    described = section(name, public).split("\n\n", 2)[2].split("```pycon")[0]
    quoted = re.findall(r"\w+", " ".join(re.findall(r"`(.*?)`", described)))
    assert {parameter.name for parameter in parameters(public)} <= set(quoted)


@pytest.mark.parametrize("name", [name for name in PUBLIC if ">>>" in (PUBLIC[name].__doc__ or "")])
def test_examples_give_what_they_show(name, mresume):
    names = {"np": np} | {each: PUBLIC[each] for each in mresume_cli.__all__}
    example = doctest.DocTestParser().get_doctest(PUBLIC[name].__doc__, names, name, None, None)
    assert doctest.DocTestRunner(verbose=False).run(example).failed == 0
