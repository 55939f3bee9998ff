"""A file gives the same traces in memory and, where it counts as large, through Polars."""

import uuid
from datetime import datetime

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from exports import simulate, table_of, traces_of
from log_support import counted

from pm4py_bonita import read_log
from pm4py_bonita.errors import BonitaWarning, LogError
from pm4py_bonita.logs.engines import scanning
from pm4py_bonita.logs.keys import CASE_ID, TIMESTAMP
from pm4py_bonita.logs.opening import open_log

HOURS = [datetime(2024, 1, 1, hour) for hour in (9, 10, 11)]
IDS = [uuid.UUID(int=2**128 - number).bytes for number in (1, 1, 2)]
COLUMNS = {
    "a zone of half hours": {"time": pa.array(HOURS, pa.timestamp("us", "+05:30"))},
    "text of mixed precision": {
        "time": ["2023-12-31", "2024-01-01 10:00", "2024-01-01T11:00:00.5"]
    },
    "text in nanoseconds": {"time": [f"2024-01-01T10:00:00.00000000{n}" for n in (1, 2, 3)]},
    "binary ids": {"case": pa.array(IDS, pa.binary(16))},
    "an unrelated time of day": {"shift": pa.array([1, 2, 3], pa.time64("ns"))},
}


@pytest.fixture
def written(tmp_path):
    def write(columns, **options):
        table = pa.table({"case": [1, 1, 2], "activity": list("aba"), "time": HOURS} | columns)
        pq.write_table(table, path := tmp_path / "log.parquet", **options)
        return path

    return write


@pytest.fixture(params=["small", "large"])
def variants_in(request, monkeypatch):
    if request.param == "large":
        monkeypatch.setattr(scanning, "LARGE_ROWS", 1)

    def count(path):
        opened = open_log(path)
        return counted(opened.log, **vars(opened.keys))

    return count


@pytest.mark.parametrize("kind", COLUMNS)
def test_unusual_types_at_any_size(written, variants_in, kind):
    assert variants_in(written(COLUMNS[kind])) == {"a b": 1, "a": 1}


def test_binary_ids_are_given_in_hexadecimal(written):
    assert read_log(written(COLUMNS["binary ids"]))[CASE_ID].tolist() == sorted(
        i.hex() for i in IDS
    )


def test_the_year_9999_in_int96_does_not_wrap(written, variants_in):
    times = [HOURS[0], datetime(9999, 12, 31), HOURS[2]]
    path = written({"time": times}, use_deprecated_int96_timestamps=True, store_schema=False)
    with pytest.warns(BonitaWarning, match="9999-12-31"):
        assert variants_in(path) == {"a b": 1, "a": 1}
        assert read_log(path)[TIMESTAMP].dt.year.tolist() == [2024, 9999, 2024]


def test_int96_keeps_its_nanoseconds(written):
    times = pa.array([1, 2, 3], pa.timestamp("ns"))
    path = written({"time": times}, use_deprecated_int96_timestamps=True, store_schema=False)
    assert read_log(path)[TIMESTAMP].dt.nanosecond.tolist() == [1, 2, 3]


def test_a_folder_of_parts_with_a_column_in_its_names(tmp_path):
    events = simulate(cases=10)
    table_of(events).assign(user=events.user).to_parquet(tmp_path, partition_cols=["user"])
    (tmp_path / "_SUCCESS").touch()
    (tmp_path / ".part-0.crc").write_bytes(b"crc")
    frame = read_log(tmp_path)
    assert traces_of(frame) == traces_of(events)
    assert frame["user"].tolist() == events.user.tolist()


def test_a_folder_with_other_files_is_refused(written, tmp_path):
    with pytest.raises(LogError, match="no Parquet files"):
        read_log(tmp_path)
    written({})
    pq.write_table(pa.table({"name": ["Ann"]}), tmp_path / "people.parquet")
    with pytest.raises(LogError, match="not parts of one table"):
        read_log(tmp_path)
    (tmp_path / "more.csv").write_text("case,activity\n")
    with pytest.raises(LogError, match=r"'more\.csv' in it is no part"):
        read_log(tmp_path)
