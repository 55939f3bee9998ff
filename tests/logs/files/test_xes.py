import pandas as pd
import pytest
from exports import simulate, xes_from
from log_support import counted, rows_of, utc, xes_of

from pm4py_bonita import read_log
from pm4py_bonita.errors import BonitaWarning, LogError
from pm4py_bonita.logs.files import fast_xes
from pm4py_bonita.logs.keys import ACTIVITY, CASE_ID

TIME = "2024-01-01T10:00:00.000+05:00"
TYPED = (
    '<int key="items" value="3"/><float key="cost" value="1.5"/><boolean key="paid" value="true"/>'
    f'<date key="due" value="{TIME}"/>'
    '<string key="note" value="x"><string key="concept:name" value="nested"/></string>'
)


@pytest.fixture(autouse=True, params=["careful", "fast"])
def reader(request, monkeypatch, capfd):
    """Every test holds with and without a fast reader, and neither prints."""
    if request.param == "fast":
        pytest.importorskip("rustxes")
        monkeypatch.setattr(fast_xes, "SMALL_BYTES", 0)
    yield request.param
    assert capfd.readouterr() == ("", "")


def test_attributes_keep_their_types(saved):
    frame = read_log(saved(xes_of([("1", [("a & b", TIME, TYPED)])])))
    assert rows_of(frame) == [("1", "a & b", utc("2024-01-01 05:00"))]
    assert frame.iloc[0, 3:].to_dict() == {
        "cost": 1.5,
        "due": utc("2024-01-01 05:00"),
        "items": 3,
        "note": "x",
        "paid": True,
    }


def test_a_plain_file_goes_to_the_fast_reader_if_there_is_one(reader):
    data = xes_of([("1", [("a", TIME, TYPED)])]).encode()
    assert isinstance(fast_xes.read_fast(data, lambda: None), pd.DataFrame) == (reader == "fast")


def test_attributes_of_a_trace_may_follow_its_events(saved):
    text = xes_of([("1", [("a", TIME)])]).replace("</trace>", '<int key="n" value="2"/></trace>')
    assert read_log(saved(text))["case:n"].tolist() == [2]


def test_a_value_that_belies_its_type_stays_text(saved):
    text = xes_of([("1", [("a", TIME, '<int key="n" value="many"/><id key="i" value="x"/>')])])
    assert read_log(saved(text)).loc[0, ["n", "i"]].tolist() == ["many", "x"]


def test_traces_with_one_name_or_none_stay_apart(saved):
    names = ["1", "1", None, "1 #2"]
    text = xes_of(
        [(name, [(activity, TIME)]) for name, activity in zip(names, "abcd", strict=True)]
    )
    with pytest.warns(BonitaWarning, match="1 trace name used more than once"):
        frame = read_log(saved(text))
    assert frame[CASE_ID].nunique() == 4


def test_empty_traces_are_not_lost_silently(saved):
    with pytest.warns(BonitaWarning, match="1 empty trace"):
        assert counted(read_log(saved(xes_of([("1", []), ("2", [("a", TIME)])])))) == {"a": 1}


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("</log>", "", "truncated"),
        ("</event>", "", "corrupt"),
        ("</trace>", "<event/></trace>", "'concept:name' has 1 missing value.* event 2"),
        ("</log>", "<event></event></log>", "<event> directly in <log>"),
        (TIME, "yesterday", "event 1: 'yesterday'"),
    ],
)
def test_a_broken_file_says_why(saved, old, new, message):
    with pytest.raises(LogError, match=message):
        read_log(saved(xes_of([("1", [("a", TIME)])]).replace(old, new)))


@pytest.mark.parametrize(
    "doctype", ['<!DOCTYPE log [<!ENTITY x SYSTEM "{}">]>', '<!DOCTYPE log SYSTEM "{}">']
)
def test_external_entities_are_never_resolved(saved, doctype):
    other = saved('<!ENTITY x "from another file">', "other.dtd")
    text = xes_of([("1", [("?", TIME)])], doctype.format(other.as_uri())).replace("?", "&x;")
    with pytest.raises(LogError, match="DOCTYPE"):
        read_log(saved(text))


def test_a_multibyte_encoding_that_the_file_declares(saved):
    text = xes_of([("1", [("日本", TIME)])], '<?xml version="1.0" encoding="Shift_JIS"?>')
    assert read_log(saved(text.encode("shift_jis")))[ACTIVITY].tolist() == ["日本"]


GLOBALS = (
    '<global scope="event"><string key="concept:name" value="__INVALID__"/>'
    '<date key="time:timestamp" value="1970-01-01T00:00:00Z"/></global><trace>'
)


@pytest.mark.parametrize(
    ("lost", "column"),
    [
        ('<string key="concept:name" value="b"/>', "concept:name"),
        ('<date key="time:timestamp" value="2024-01-02T00:00:00Z"/>', "time:timestamp"),
    ],
)
def test_global_defaults_never_stand_in_for_what_an_event_lacks(saved, lost, column):
    text = xes_of([("1", [("a", TIME), ("b", "2024-01-02T00:00:00Z")])]).replace("<trace>", GLOBALS)
    assert counted(read_log(saved(text))) == {"a b": 1}
    with pytest.raises(LogError, match=f"'{column}' has 1 missing value, the first at event 2"):
        read_log(saved(text.replace(lost, "")))


def test_a_raw_line_break_in_a_value_is_a_space(saved):
    text = xes_of([("1", [("a?b", TIME)])]).replace("a?b", "a\nb")
    assert read_log(saved(text))[ACTIVITY].tolist() == ["a b"]


def test_nanoseconds_order_the_events(saved):
    times = (f"2024-01-01T10:00:00.00000000{n}Z" for n in (2, 1))
    assert counted(read_log(saved(xes_of([("1", zip("ba", times, strict=True))])))) == {"a b": 1}


def classified(head, attributes):
    events = simulate(cases=1)[:2].assign(verb=["Take", "Pack"], noun=["order", "goods"])
    return xes_from(events, attributes, head)


@pytest.mark.parametrize("keys", ["Verb 'The noun'", "Verb The noun"])
def test_a_classifier_names_events_that_have_no_name(saved, keys):
    text = classified(f'<classifier name="C" keys="{keys}"/>', {"Verb": "verb", "The noun": "noun"})
    assert counted(read_log(saved(text))) == {"Take+order Pack+goods": 1}


def test_a_classifier_beside_a_name_is_offered(saved):
    head = '<classifier name="Full" keys="concept:name n"/>'
    path = saved(classified(head, {"concept:name": "verb", "n": "noun"}))
    with pytest.warns(BonitaWarning, match="classifiers 'Full'.*activity_key"):
        assert counted(read_log(path)) == {"Take Pack": 1}
    assert counted(read_log(path, activity_key="Full")) == {"Take+order Pack+goods": 1}
