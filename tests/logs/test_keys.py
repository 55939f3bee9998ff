import inspect
import pydoc
from dataclasses import fields
from typing import get_type_hints

import pytest

import pm4py_bonita
from pm4py_bonita.logs.keys import KeyOptions, Keys, meanings_of

CALLS = [
    "compare",
    "discover",
    "discover_petri_net_bonita",
    "evaluate",
    "explain",
    "save_vis",
    "write_bpmn",
    "write_report",
]


def test_the_options_and_their_values_have_the_same_names_and_types():
    assert get_type_hints(KeyOptions) == get_type_hints(Keys)


@pytest.mark.parametrize("name", CALLS)
def test_help_shows_each_option_with_its_default_and_its_meaning(name):
    shown = pydoc.render_doc(getattr(pm4py_bonita, name))
    for field in fields(Keys):
        assert f"{field.name}: {field.type!r} = {field.default!r}" in shown
        assert shown.count(f":param {field.name}: {meanings_of(KeyOptions)[field.name]}.") == 1


@pytest.mark.parametrize(
    ("name", "option"),
    [*((name, "activity") for name in CALLS), ("filter_rare_variants", "lifecycle_key")],
)
def test_an_unknown_option_is_refused_before_any_work(name, option):
    call = getattr(pm4py_bonita, name)
    required = [None for p in inspect.signature(call).parameters.values() if p.default is p.empty]
    with pytest.raises(TypeError, match=rf"{call.__name__}\(\) got an unexpected .* '{option}'"):
        call(*required, **{option: "x"})
