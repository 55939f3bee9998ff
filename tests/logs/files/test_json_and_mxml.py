import json
import sqlite3
import warnings
from contextlib import closing

import pytest
from exports import mxml_of, records_of, shuffled, simulate, table_of

from pm4py_bonita import read_log
from pm4py_bonita.errors import BonitaWarning, LogError
from pm4py_bonita.logs.keys import ACTIVITY, CASE_ID, TIMESTAMP

EVENTS = simulate(cases=20)
RECORDS = records_of(shuffled(EVENTS))
STEPS = {
    case: records_of(rows, {"activity": "activity", "time": "time"})
    for case, rows in shuffled(EVENTS).groupby("case")
}
SHAPES = {
    "array": json.dumps(RECORDS, indent=1),
    "lines": "\ufeff" + "\r\n".join(map(json.dumps, RECORDS)),
    "answer of an API": json.dumps({"count": 1, "page": {"items": RECORDS}}),
    "nested objects": json.dumps([{"_id": n, "_source": r} for n, r in enumerate(RECORDS)]),
    "cases with events": json.dumps([{"id": case, "steps": s} for case, s in STEPS.items()]),
    "events by case": json.dumps(STEPS),
    **{
        f"pandas {orient}": table_of(shuffled(EVENTS)).to_json(orient=orient, date_format="iso")
        for orient in ("split", "columns", "index", "table", "values")
    },
    "mxml": mxml_of(EVENTS),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_the_events_are_found_in_any_shape(saved, shape):
    with warnings.catch_warnings(action="ignore", category=BonitaWarning):
        frame = read_log(saved(SHAPES[shape]))
    found = frame[[CASE_ID, ACTIVITY, TIMESTAMP]].to_numpy().tolist()
    assert found == EVENTS[["case", "activity", "time"]].to_numpy().tolist()


def test_numbers_in_json_keep_their_digits(saved):
    ids = [2**63 + 1, 2**63 + 2]
    text = json.dumps([{"case": case, "activity": "a", "time": 1} for case in ids])
    assert read_log(saved(text))[CASE_ID].tolist() == list(map(str, ids))


def test_mxml_keeps_who_did_it_and_its_data(saved):
    frame = read_log(saved(mxml_of(EVENTS)))
    assert frame["org:resource"].tolist() == EVENTS.user.tolist()
    assert frame["price"].tolist() == EVENTS.price.tolist()


def database():
    with closing(sqlite3.connect(":memory:")) as connection:
        connection.execute("CREATE TABLE object_map_type (ocel_type TEXT)")
        connection.execute("INSERT INTO object_map_type VALUES ('parcel'), ('item')")
        return connection.serialize()


OBJECT_CENTRIC = {
    "json 2.0": json.dumps({"objectTypes": [{"name": "parcel"}, {"name": "item"}], "events": []}),
    "json 1.0": json.dumps(
        {"ocel:objects": {"p": {"ocel:type": "parcel"}, "i": {"ocel:type": "item"}}}
    ),
    "xml 2.0": '<log><object-types><object-type name="parcel"/><object-type name="item"/>'
    "</object-types><events><event/></events></log>",
    "csv": "ocel:activity,ocel:timestamp,ocel:type:parcel,ocel:type:item\na,2024-01-01,p,i\n",
    "sqlite": database(),
}


@pytest.mark.parametrize("form", OBJECT_CENTRIC)
def test_an_object_centric_log_is_named_with_its_types(saved, form):
    with pytest.raises(LogError, match=r"object-centric.*'item', 'parcel'.*ocel_flattening"):
        read_log(saved(OBJECT_CENTRIC[form]))
