"""Whatever happens to a file, reading it ends in a sound frame or in a LogError of one line."""

import json
import random
import re
import warnings

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from exports import USUAL, csv_of, mxml_of, records_of, simulate, wide_of, workbook, xes_from

from pm4py_bonita import read_log
from pm4py_bonita.errors import LogError
from pm4py_bonita.logs.keys import ACTIVITY, CASE_ID, TIMESTAMP
from pm4py_bonita.logs.opening import open_log

ROUNDS = 20
EVENTS = simulate(cases=8)
OTHER = {"Auftrag": "case", "Schritt": "activity", "Beginn": "start", "Ende": "time", "Nr": "step"}
APART = EVENTS.assign(day=EVENTS.time.dt.strftime("%d %b %Y"), clock=EVENTS.time.dt.strftime("%X"))
NESTED = [
    {"id": case, "events": records_of(rows, {"name": "activity", "at": "time"})}
    for case, rows in EVENTS.groupby("case")
]
SAMPLES = {
    "csv": csv_of(EVENTS),
    "other names": csv_of(EVENTS, OTHER, "%d.%m.%Y %H:%M", sep=";"),
    "no header": csv_of(EVENTS, header=False),
    "numbers": csv_of(EVENTS, OTHER, "%Y%m%d%H%M"),
    "date and clock": csv_of(APART, {"case": "case", "task": "activity", "D": "day", "T": "clock"}),
    "zone names": csv_of(EVENTS, USUAL, "%a %b %d %I:%M:%S %p CET %Y"),
    "wide": wide_of(EVENTS),
    "json": json.dumps({"events": records_of(EVENTS)}),
    "json lines": "\n".join(map(json.dumps, records_of(EVENTS))),
    "nested json": json.dumps(NESTED),
    "json columns": pd.DataFrame(records_of(EVENTS)).to_json(),
    "ocel": json.dumps({"objectTypes": [{"name": "a"}], "objects": [], "events": NESTED[:1]}),
    "xes": xes_from(EVENTS, {"a": "activity", "b": "user"}, '<classifier name="c" keys="a b"/>'),
    "mxml": mxml_of(EVENTS),
}
PIECES = [
    *" \t\n\r\"',;:<>/\\[]{}&-+.%0T\0é²٣日\ufeff\x1f",
    *("", "null", "NaN", "true", "[]", "{}", "[[1]]", '"\\ud800"', "1e999", "-1", "9" * 30),
    *("9999", "0000", "0001", "99", "24", "60", ".123456789", "+99:99", "-05:00", "Z", "PM"),
    *("Europe/Berlin", "IST", "März", "<trace>", "</event>", "<Data>", "time", "concept:name"),
]


def mutated(text, rng):
    """Changes whole tokens, since most changes of a byte only break the syntax."""
    tokens = re.findall(rng.choice([r"\w+|\W", r'"[^"]*"|[^",;\n]+|.|\n', r".*\n?"]), text)
    for _ in range(rng.randint(1, 3)):
        at, piece = rng.randrange(len(tokens)), rng.choice(rng.choice([PIECES, PIECES, tokens]))
        match rng.randrange(8):
            case 0:
                tokens = tokens[: at + 1]
            case 1:
                tokens.insert(at, piece)
            case 2 | 3:
                tokens = [piece if token == tokens[at] else token for token in tokens]
            case _:
                tokens[at] = piece
    return "".join(tokens)


def check(path):
    try:
        with warnings.catch_warnings(action="ignore"):
            log = open_log(path, lazy=False).log
            read_log(path)
    except LogError as error:
        assert "\n" not in str(error)
        return
    if isinstance(log, pd.DataFrame):
        assert len(log) and not log[[CASE_ID, ACTIVITY, TIMESTAMP]].isna().any(axis=None)
        assert log.groupby(CASE_ID)[TIMESTAMP].is_monotonic_increasing.all()


@pytest.mark.parametrize("sample", SAMPLES)
def test_damaged_text(saved, sample):
    rng = random.Random(sample)
    for _ in range(ROUNDS):
        check(saved(mutated(SAMPLES[sample], rng)))


def test_damaged_cells_of_a_workbook(saved):
    rng = random.Random(0)
    for _ in range(ROUNDS // 2):
        text = re.sub(r"[\0\x1f]", "", mutated(SAMPLES["csv"], rng))
        check(saved(workbook(Log=[line.split(",") for line in text.split("\n")])))


TYPES = [
    pa.array([[1], [], None]),
    pa.array([{"a": 1}, {"a": 2}, {"a": 2}]),
    pa.array([b"\xff", b"a", b""]),
    pa.array([1.5, float("inf"), None]),
    pa.array([2**64 - 1, 2**64 - 2, 0], pa.uint64()),
    pa.array([0, 1, 2**61], pa.timestamp("ms", "Asia/Tokyo")),
    pa.array([0, 1, 253_402_300_799], pa.timestamp("s", "Asia/Tokyo")),  # the end of 9999
    pa.array([0, 1, 2], pa.time64("ns")),
    pa.array([0, 1, 10**7], pa.date32()),
    pa.array(["start", "complete", None]).dictionary_encode(),
    pa.array(["2024-01-13", "2024-01-14", "2024-01-15"]),
    pa.array(["31.12.9999 23:59 America/Chicago", "1.1.0001 0:00 Asia/Tokyo", "1.7.2024 9:00 CET"]),
    pa.array(["9999-12-31 23:59-05:00", "1900-01-01 10:00+00:19", "2024-07-01 10:00+02:00"]),
]


@pytest.mark.parametrize("kind", range(len(TYPES)))
def test_any_type_in_any_column_of_parquet(tmp_path, kind):
    events = pa.Table.from_pandas(EVENTS[["case", "activity", "time"]]).to_pydict()
    odd = TYPES[kind].take(random.Random(kind).choices(range(3), k=len(EVENTS)))
    for name in (*events, "start", "lifecycle:transition", "sorting"):
        table = pa.table(events | {name: odd})
        for names in (table.column_names, list("wxyz"[: table.num_columns])):
            pq.write_table(table.rename_columns(names), path := tmp_path / "log.parquet")
            check(path)
