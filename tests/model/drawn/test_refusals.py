"""What cannot be judged is refused by name, and never scored."""

import re
import warnings
from random import Random

import pytest
from drawings import (
    BESIDE,
    LOOP,
    More,
    content,
    document,
    drawn,
    event,
    inside,
    named,
    on,
    saved,
)
from support import frame_of

from pm4py_bonita import BonitaWarning, ModelError, check_conformance
from pm4py_bonita.model import xml_tree

LOG = frame_of(["ab"])
IT = named("The one")

# The element at fault is named "The one". Each case ends with its id, and words of the fix.
CASES = {
    "a deadlock": ("start>x1>a>and1>end x1>b>and1", {"and1": IT}, "and1", "Join with"),
    "two tokens on a flow": ("start>and1>a>x1>c>end and1>b>x1", {"x1": IT}, "x1", "parallel or"),
    "a dead end": ("start>a>x1>b>end x1>c", {"c": IT}, "c", "Lead a flow from it"),
    "a task that nothing leads to": ("start>a>b>end c>b", {"c": IT}, "c", "Lead a flow to it"),
    "a complex gateway": ("start>a>complex1>b>end", {"complex1": IT}, "complex1", "Use exclusive"),
    "compensation": (
        "start>a>b>send1>end",
        {"send1": IT | event("compensate")},
        "send1",
        "ordinary tasks",
    ),
    "an ad-hoc sub-process": (
        "start>adhoc1>end",
        {"adhoc1": IT | inside("a b")},
        "adhoc1",
        "inclusive gateways",
    ),
    "a boundary event on nothing": (
        "start>a>end on1>b>end",
        {"on1": IT | on("gone")},
        "on1",
        "Attach it",
    ),
    "a link that nothing catches": (
        "start>a>x1>b>end x1>send1",
        {"send1": IT | event("link", 'name="far"')},
        "send1",
        "link",
    ),
    "a fault inside a sub-process": (
        "start>sub1>end",
        {"sub1": inside("start2>x1>a>and1>end2 x1>b>and1", and1=IT)},
        "and1",
        "Join with",
    ),
}


@pytest.mark.filterwarnings("ignore::pm4py_bonita.BonitaWarning")
@pytest.mark.parametrize("name", CASES)
def test_the_element_and_the_fix_are_named(name, tmp_path):
    paths, more, id_, fix = CASES[name]
    with pytest.raises(ModelError, match=f"'The one' \\(id '{id_}'\\).*{fix}"):
        check_conformance(LOG, drawn(tmp_path, paths, **more))


def test_a_flow_with_a_loose_end(tmp_path):
    loose = '<sequenceFlow id="loose" sourceRef="a"/>'
    with pytest.raises(ModelError, match=r"'loose' from the task 'a'.*Connect"):
        check_conformance(LOG, saved(tmp_path, document(content("start>a>b>end") + loose)))


@pytest.mark.parametrize(
    ("paths", "more", "words"),
    [
        ("start>a>b>end x1", {}, "No flow touches"),
        ("start>a>c>b>end", {"c": named("")}, "has no name"),
        (
            "start>a>b>end",
            {"b": More(content='<standardLoopCharacteristics loopMaximum="3"/>')},
            "any number",
        ),
        (
            "start>sub1>end",
            {"sub1": More(content="<multiInstanceLoopCharacteristics/>") | inside("a>b")},
            "one after another",
        ),
    ],
)
def test_a_reading_that_may_surprise_is_told(paths, more, words, tmp_path):
    with pytest.warns(BonitaWarning, match=words):
        assert check_conformance(LOG, drawn(tmp_path, paths, **more)).fitness == 1


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("entity", ['"b"', 'SYSTEM "name.txt"'])
def test_no_entity_is_expanded(entity, encoding, tmp_path):
    (tmp_path / "name.txt").write_text("b")
    text = document(content("start>a>b>end")).replace('name="b"', 'name="&b;"')
    path = tmp_path / "model.bpmn"
    path.write_text(f"<!DOCTYPE definitions [<!ENTITY b {entity}>]>{text}", encoding=encoding)
    with pytest.raises(ModelError, match="DOCTYPE"):
        check_conformance(LOG, path)


@pytest.mark.parametrize("encoding", ["UTF-8", "UTF-16", "windows-1252", "Shift_JIS"])
def test_the_declared_encoding_is_read(encoding, tmp_path):
    name = "審査" if encoding == "Shift_JIS" else "Prüfung"
    text = document(content("start>a>end", a=named(name)))
    path = tmp_path / "model.bpmn"
    path.write_text(f'<?xml version="1.0" encoding="{encoding}"?>{text}', encoding=encoding)
    assert check_conformance(frame_of([[name]]), path).fitness == 1


def test_deep_nesting_is_refused_and_the_deepest_allowed_is_read(tmp_path):
    def nested(levels):
        inner = content("a>b")
        for level in range(levels):
            inner = content(f"sub{level}", **{f"sub{level}": More(content=inner)})
        return saved(tmp_path, document(inner))

    assert check_conformance(LOG, nested(xml_tree.DEEPEST_NESTING - 3)).fitness == 1
    with pytest.raises(ModelError, match="nested more than 64"):
        check_conformance(LOG, nested(2000))


@pytest.mark.parametrize("limit", ["MOST_BYTES", "MOST_TAGS"])
def test_a_large_file_is_refused(limit, tmp_path, monkeypatch):
    monkeypatch.setattr(xml_tree, limit, 5)
    with pytest.raises(ModelError, match="Export only the process"):
        check_conformance(LOG, drawn(tmp_path, "start>a>b>end"))


def test_too_many_states_are_refused_by_their_fork(tmp_path, monkeypatch):
    monkeypatch.setattr("pm4py_bonita.model.drawn.core.unfolding.MOST_STATES", 10)
    paths = "start>and1>a>end1 " + " ".join(f"and1>{task}>end2" for task in "bcdef")
    with pytest.raises(ModelError, match=r"'The one'.*too many to follow"):
        check_conformance(LOG, drawn(tmp_path, paths, and1=IT, end1=event("terminate")))


@pytest.mark.parametrize(
    ("text", "words"),
    [("", "not a BPMN file"), ("<log/>", "begins with <log>"), (document(""), "holds no task")],
)
def test_other_files(text, words, tmp_path):
    with pytest.raises(ModelError, match=words):
        check_conformance(LOG, saved(tmp_path, text))


def test_a_mangled_file_gives_a_result_or_a_model_error(tmp_path):
    whole = document(
        content(
            "start>or1>sub1>or2>end or1>c?>or2 on1>d>end2 on2>e>end3",
            sub1=inside("start2>and1>a>end4 and1>b>end5", end5=event("error"), a=LOOP),
            on1=on("sub1", "error"),
            on2=on("c") | BESIDE,
        )
    )
    random, outcomes = Random(0), set()
    for _ in range(300):
        parts = re.split(r'("[^"]*")', whole)
        for _ in range(random.randint(1, 3)):
            parts[random.randrange(1, len(parts), 2)] = random.choice([*parts[1::2], '""'])
        with warnings.catch_warnings(action="ignore"):
            try:
                outcomes.add(type(check_conformance(LOG, saved(tmp_path, "".join(parts)))))
            except ModelError:
                outcomes.add(ModelError)
    assert len(outcomes) == 2
