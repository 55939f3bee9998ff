import bz2
import csv
import gzip
import io
import re
import warnings
import zipfile

import pandas as pd
import pm4py
import pytest
from exports import workbook
from hypothesis import given
from hypothesis import strategies as st
from log_support import counted, rows_of, utc, xes_of
from support import language

from pm4py_bonita import discover, read_log
from pm4py_bonita.errors import BonitaWarning, LogError, OptionError
from pm4py_bonita.logs.keys import ACTIVITY, CASE_ID, LIFECYCLE, START_TIMESTAMP, TIMESTAMP

CASES = {"01": "Créer|Pay|Ship", "1": "Créer|Ship|Pay", "NA": "Créer|Pay|Ship", "null": "Créer|No"}
ROWS = [
    (case, activity, utc(f"2024-01-{13 + day} 09:30"))
    for case, trace in CASES.items()
    for day, activity in enumerate(trace.split("|"))
]
HEADER = ["case", "activity", "timestamp"]
NAIVE = [[case, activity, time.tz_localize(None)] for case, activity, time in ROWS]


def text_of(rows=NAIVE, header=HEADER, separator=",", end="\n"):
    return "".join(separator.join(map(str, row)) + end for row in [header, *rows])


def zipped(**members):
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return file.getvalue()


CSV = text_of()
XES = xes_of([(case, [(a, t.isoformat()) for c, a, t in ROWS if c == case]) for case in CASES])
PARQUET = pd.DataFrame(ROWS, columns=HEADER).to_parquet()
EXCEL = workbook(Notes=[["About this export"]], Log=[["Orders"], [], HEADER, *NAIVE])
WAYS = {
    "csv": CSV,
    "mark": CSV.encode("utf-8-sig"),
    "utf-16": text_of(separator="\t", end="\r\n").encode("utf-16"),
    "utf-16 without a mark": CSV.encode("utf-16-be"),
    "semicolons": text_of(separator=";"),
    "bars": text_of(separator="|"),
    "separator hint": "sep=^\n" + text_of(separator="^"),
    "old Mac line ends": text_of(end="\r"),
    "no last line end": CSV.rstrip(),
    "title": 'Orders; by case, "all\nActivity,2024\n\n' + CSV,
    "empty rows": text_of(end="\n\n,,\n  \n"),
    "stray spaces": text_of(separator=" ,\u00a0", end=" \n"),
    "quotes and spaces": '"' + text_of(separator='" , "', end='"\n"').removesuffix('"'),
    "margins": text_of([["", *row, ""] for row in NAIVE], ["", *HEADER, ""]),
    "trailing separators": text_of([[*row, ""] for row in NAIVE]),
    "reversed rows": text_of(NAIVE[::-1]),
    "pm4py's names": text_of(header=[CASE_ID, ACTIVITY, TIMESTAMP]),
    "Disco's names": text_of(header=["CASE ID", "Activity", "Complete Timestamp"]),
    "bupaR's names": text_of(header=["case_id", "activity_id", "timestamp"]),
    "header on two lines": text_of(header=['"Case\nID"', "Activity", "Time"]),
    "date and time apart": text_of(
        [(c, a, t.date(), t.time()) for c, a, t in ROWS], ["Case", "Task", "Date", "Time"]
    ),
    "gzip": gzip.compress(CSV.encode()),
    "bzip2": bz2.compress(CSV.encode()),
    "bzip2 at level 1": bz2.compress(CSV.encode(), 1),
    "zip": zipped(log=CSV),
    "xes": XES,
    "xes gzip": gzip.compress(XES.encode()),
    "xes latin-1": XES.replace("UTF-8", "ISO-8859-1").encode("latin-1"),
    "xes utf-16": XES.encode("utf-16"),
    "parquet": PARQUET,
    "parquet gzip": gzip.compress(PARQUET),
    "parquet with an index": pd.DataFrame(ROWS, columns=HEADER).set_index("case").to_parquet(),
    "excel": EXCEL,
    "excel gzip": gzip.compress(EXCEL),
}


@pytest.mark.parametrize("way", WAYS)
def test_the_same_log_saved_in_any_way_under_any_name(saved, way):
    frame = read_log(saved(WAYS[way], "misleading.xes.gz"))
    assert rows_of(frame) == ROWS
    pd.testing.assert_frame_equal(frame, read_log(saved(CSV)))


def test_pm4py_takes_the_frame_as_it_is(saved):
    frame = read_log(saved(WAYS["reversed rows"]))
    model = discover(frame, variant="classic")
    net = pm4py.convert_to_petri_net(model)
    assert language(model, 4) == {tuple(trace.split("|")) for trace in CASES.values()}
    assert pm4py.fitness_alignments(frame, *net)["percentage_of_fitting_traces"] == 100
    assert pm4py.fitness_token_based_replay(frame, *net)["log_fitness"] == 1


LABELS = st.text("ab1 ,;|\t\"\n'\\é日<", min_size=1, max_size=6).map(str.strip).filter(bool)


@given(
    rows=st.lists(
        st.tuples(LABELS, LABELS.map(lambda text: re.sub(r"\s+", " ", text)), st.integers(0, 5)),
        min_size=1,
    ),
    separator=st.sampled_from(",;\t|"),
    line_end=st.sampled_from(["\n", "\r\n"]),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-32"]),
    date_format=st.sampled_from(["%Y-%m-%dT%H:%M:%S%z", "%d.%m.%Y %H:%M", "%m/%d/%Y %I:%M %p"]),
    order=st.permutations(range(3)),
)
def test_whatever_a_csv_writer_writes_is_read_back(
    tmp_path_factory, rows, separator, line_end, quoting, encoding, date_format, order
):
    rows = [(case, name, utc("2024-01-20") + pd.Timedelta(hours=6 * n)) for case, name, n in rows]
    path = tmp_path_factory.getbasetemp() / "written.csv"
    with path.open("w", encoding=encoding, newline="") as file:
        writer = csv.writer(file, delimiter=separator, lineterminator=line_end, quoting=quoting)
        for row in [HEADER, *((case, name, t.strftime(date_format)) for case, name, t in rows)]:
            writer.writerow(row[column] for column in order)
    with warnings.catch_warnings(record=True, action="always") as doubts:
        found = rows_of(read_log(path))
    assert all("share a time" in str(doubt.message) for doubt in doubts)
    if any("lower row" in str(doubt.message) for doubt in doubts):
        rows.reverse()
    assert found == sorted(rows, key=lambda row: (row[0], row[2]))


@given(
    way=st.sampled_from(sorted(WAYS)), at=st.floats(0, 1), patch=st.none() | st.binary(max_size=4)
)
def test_damage_anywhere_gives_a_frame_or_one_clear_line(tmp_path_factory, way, at, patch):
    data = WAYS[way].encode() if isinstance(WAYS[way], str) else WAYS[way]
    cut = int(at * len(data))
    path = tmp_path_factory.getbasetemp() / "damaged"
    path.write_bytes(data[:cut] + (b"" if patch is None else patch + data[cut + len(patch) :]))
    try:
        with warnings.catch_warnings(action="ignore"):
            assert not read_log(path)[[CASE_ID, ACTIVITY, TIMESTAMP]].isna().any(axis=None)
    except LogError as error:
        assert "\n" not in str(error)


BROKEN = {
    "empty": (b"", "file is empty"),
    "blank": (" \n\n", "file is empty"),
    "empty gzip": (gzip.compress(b""), "file is empty"),
    "empty workbook": (workbook(), "file is empty"),
    "header only": (text_of([]), "no events"),
    "cut gzip": (WAYS["gzip"][:-9], "truncated or corrupt"),
    "cut xes": (XES[:-20], "XES file is truncated"),
    "cut parquet": (PARQUET[:-20], "Parquet file is truncated"),
    "cut excel": (EXCEL[:-200], "truncated or corrupt"),
    "cut utf-16": (WAYS["utf-16"][:-1], "truncated"),
    "cut row": (CSV[:-23], "truncated: its last line, 12"),
    "cut time": (CSV[:-10], "truncated.*'2024-01-14' in line 12"),
    "cut quote": (CSV + '2,a,"2024-01-13 09:30:00', "quote that opens in line 13"),
    "stray quotes": (CSV.replace("Pay", '"Pay'), "quote that opens in line 3"),
    "long row": (CSV.replace("No", "No, thanks"), "Line 12 has 4 values and the header has 3"),
    "zeros": (CSV + "\0\0", "Line 13 has a NUL"),
    "no activity": ("Title\n" + CSV.replace("Pay", ""), "'activity' has 3 missing.* line 4"),
    "error cell": (workbook(a=[HEADER, ["#N/A", "a", 1]]), "'case' has 1 missing.* row 2"),
    "binary": (bytes(range(256)), "none of XES, CSV"),
    "json of numbers": ('[{"case": 1}, 2]', "Item 2 of the JSON file"),
    "cut json": ('[{"case": 1}, {"ca', "JSON file is truncated"),
    "web page": ("<!DOCTYPE html><html></html>", "not XES"),
    "xls": (b"\xd0\xcf\x11\xe0" + bytes(20), r"Save it as a plain \.xlsx"),
    "archive": (zipped(a=CSV, b=CSV), "archive of 'a', 'b'"),
    "unknown names": (
        text_of(NAIVE[:2], header="xyz"),
        "case_id_key.* Columns found: 'x', 'y', 'z'",
    ),
    "rival names": ("case,task,event name,action,Task Name\n1,a,b,c,d\n", "any of 'task', 'ev"),
    "doubled name": ("case,activity,activity\n1,a,b\n", "several columns named 'activity'"),
    "unknown time": (
        text_of([(c, a, "2024-02-01") for c, a, _ in NAIVE], ["case", "activity", "due"]),
        "'due'.*timestamp_key.*row_order",
    ),
    "two sheets": (
        workbook(a=[HEADER, *NAIVE], b=[[*HEADER, "by"], *NAIVE]),
        "'a', 'b'.* with sheet",
    ),
    "ids as activities": (text_of([(n, n, n) for n in range(5001)]), "id or timestamp column"),
}


@pytest.mark.parametrize("way", BROKEN)
def test_a_file_that_cannot_be_read_says_why(saved, way):
    content, message = BROKEN[way]
    with pytest.raises(LogError, match=message):
        read_log(saved(content))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CSV.encode("cp1252"), "read as Windows-1252: line 2.*encoding"),
        (CSV.encode().replace("é".encode(), b"\xe9", 1), "Windows-1252"),
        (text_of([*NAIVE[:3], HEADER, *NAIVE[3:]]), "1 repeat of the header, the first at line 5"),
        (text_of(header=[*HEADER, "note"]), "11 lines with fewer values"),
        (CSV.replace("é", "e\u0301", 1), "coding of accents"),
    ],
)
def test_a_doubtful_file_is_read_with_a_warning(saved, content, message):
    with pytest.warns(BonitaWarning, match=message):
        assert rows_of(read_log(saved(content))) == ROWS


def test_an_activity_that_looks_cut_off_is_pointed_out(saved):
    with pytest.warns(BonitaWarning, match="may be truncated.*'Sh'"):
        read_log(saved("time,case,activity\n1,1,Ship\n2,2,Ship\n3,3,Sh"))


def test_options_settle_what_the_file_leaves_open(saved):
    text = text_of([("1", "Žluť", 2), ("1", "Čaj", 1)], ["Nr", "Co", "Kdy"], separator="~")
    keys = {"case_id_key": "nr", "activity_key": "Co", "timestamp_key": "KDY"}
    frame = read_log(saved(text.encode("cp1250")), encoding="cp1250", separator="~", **keys)
    assert counted(frame) == {"Čaj Žluť": 1}
    book = workbook(a=[HEADER, ["1", "a", 1]], b=[HEADER, *NAIVE])
    assert rows_of(read_log(saved(book), sheet="b")) == ROWS


@pytest.mark.parametrize(
    "options",
    [
        {"encoding": "nope"},
        {"encoding": "hex"},
        {"separator": ";;"},
        {"sheet": "Log"},
        {"day_first": "yes"},
        {"date_format": "dd/mm/yyyy"},
        {"date_format": "ms"},
        {"date_format": "%d", "day_first": True},
        {"row_order": True, "timestamp_key": "timestamp"},
    ],
)
def test_an_option_that_cannot_apply_is_refused(saved, options):
    with pytest.raises(OptionError, match=next(iter(options))):
        read_log(saved(CSV), **options)


def test_without_times_the_rows_give_the_order(saved):
    with pytest.warns(BonitaWarning, match="no timestamps"):
        assert counted(read_log(saved("case,activity\n1,b\n2,c\n1,a\n"))) == {"b a": 1, "c": 1}
    assert counted(read_log(saved(text_of(NAIVE[2::-1])), row_order=True)) == {"Ship Pay Créer": 1}


def test_durations_get_pm4pys_names_and_other_columns_keep_theirs(saved):
    text = "Cost,Case ID,Activity,Start Timestamp,Complete Timestamp,lifecycle_id\n"
    frame = read_log(saved(text + "007,1,a,1,2,start\n,1,a,,3,complete\n"))
    assert list(frame) == [CASE_ID, ACTIVITY, TIMESTAMP, START_TIMESTAMP, LIFECYCLE, "Cost"]
    assert frame[START_TIMESTAMP].tolist() == [utc("1970-01-01 00:00:01"), pd.NaT]
    assert frame["Cost"][0] == "007"


def test_the_start_of_a_case_is_not_taken_for_that_of_its_activities(saved):
    text = "case,activity,time,start date\n1,a,2024-01-02,2024-01-01\n1,b,2024-01-03,2024-01-01\n"
    assert START_TIMESTAMP not in read_log(saved(text))


def test_a_column_that_loses_its_name_to_a_key_is_kept(saved):
    frame = read_log(saved("case,concept:name,who,time\n1,a,Ann,1\n"), activity_key="who")
    assert (frame[ACTIVITY][0], frame["concept:name (file)"][0]) == ("Ann", "a")


def test_numbers_in_typed_files_become_text_ids(saved):
    rows = [[1, 20, 2], [1, 10, 1]]
    for content in workbook(a=[HEADER, *rows]), pd.DataFrame(rows, columns=HEADER).to_parquet():
        assert [row[:2] for row in rows_of(read_log(saved(content)))] == [("1", "10"), ("1", "20")]


def test_start_times_that_nobody_asked_for_do_not_block_the_file(saved):
    path = saved(
        "case,activity,start_timestamp,time\n1,a,2024-01-01,2024-01-02\n1,b,n/a,2024-01-03\n"
    )
    with pytest.warns(BonitaWarning, match="no start times.*line 3: 'n/a'"):
        assert START_TIMESTAMP not in read_log(path)
    with pytest.raises(LogError, match="line 3: 'n/a'"):
        read_log(path, start_timestamp_key="start_timestamp")


def test_only_the_date_and_time_of_the_event_are_joined(saved):
    text = "case,activity,date,time,due date,due time\n1,a,2024-01-01,9:30,2024-02-01,17:00\n"
    assert read_log(saved(text)).iloc[0, 2:].tolist() == [
        utc("2024-01-01 09:30"),
        "2024-02-01",
        "17:00",
    ]


@pytest.mark.parametrize("pattern", ["%d%m%y%H%M", "%m%d%y%H%M%S"])
def test_digits_with_a_short_year_are_not_taken_for_seconds_silently(tmp_path, pattern):
    times = pd.date_range("2024-01-20 08:05", periods=24, freq="1741min", tz="UTC")
    rows = (f"{n // 12},{'abc'[n % 3]},{time:{pattern}}\n" for n, time in enumerate(times))
    path = tmp_path / "log.csv"
    path.write_text("case,activity,time\n" + "".join(rows))
    with pytest.warns(BonitaWarning) as doubts:
        read_log(path)
    assert any(repr(pattern) in str(doubt.message) for doubt in doubts)
    assert read_log(path, date_format=pattern)["time:timestamp"].tolist() == list(times)
