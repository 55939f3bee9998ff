import shutil
import subprocess
import sys
import warnings

import numpy as np
import pytest
from log_support import counted, log_of
from support import frame_of, outline

from pm4py_bonita import discover, filter_rare_variants
from pm4py_bonita.errors import BonitaWarning, LogError, OptionError
from pm4py_bonita.logs import limits
from pm4py_bonita.logs.keys import ACTIVITY, CASE_ID, LIFECYCLE, TIMESTAMP, Keys
from pm4py_bonita.logs.projection import variants_of


@pytest.fixture(scope="module")
def spark(tmp_path_factory):
    sql = pytest.importorskip("pyspark.sql")
    if shutil.which("java") is None:
        pytest.skip("Spark needs Java")
    settings = {
        "spark.driver.host": "127.0.0.1",
        "spark.driver.bindAddress": "127.0.0.1",
        "spark.ui.enabled": "false",
        "spark.ui.showConsoleProgress": "false",
        "spark.sql.shuffle.partitions": "2",
        "spark.sql.adaptive.enabled": "false",
        "spark.driver.extraJavaOptions": "-XX:TieredStopAtLevel=1",  # a short run starts sooner
        "spark.sql.warehouse.dir": str(tmp_path_factory.mktemp("warehouse")),
    }
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SPARK_LOCAL_IP", "127.0.0.1")
        patch.setenv("PYSPARK_PYTHON", sys.executable)
        session = sql.SparkSession.builder.master("local[2]").config(map=settings).getOrCreate()
        yield session
        session.stop()


@pytest.fixture(params=["polars", "lazy", "lazy in parts", "spark"])
def engine(request, monkeypatch):
    """Turns a pandas frame into a frame of each engine."""
    if request.param == "spark":
        return request.getfixturevalue("spark").createDataFrame
    polars = pytest.importorskip("polars")
    if request.param == "lazy in parts":
        monkeypatch.setattr("pm4py_bonita.logs.engines.in_polars.PART_EVENTS", 50)
    if request.param == "polars":
        return polars.from_pandas
    return lambda frame: polars.from_pandas(frame).lazy()


def test_every_engine_gives_the_model_of_pandas(engine):
    log = frame_of(["abcd", "acbd", "aed", "abcbcd", ["a", "é `x`", "d"]] * 20)
    log[TIMESTAMP] = log[TIMESTAMP].dt.floor("2min")  # ties
    names = {CASE_ID: "^case.*$", ACTIVITY: "a.`b`", TIMESTAMP: "case"}  # awkward for the engines
    log = log.sample(frac=1, random_state=0).rename(columns=names)
    keys = dict(zip(["case_id_key", "activity_key", "timestamp_key"], names.values(), strict=True))
    with warnings.catch_warnings(action="ignore"):
        assert variants_of(engine(log), Keys(**keys)) == variants_of(log, Keys(**keys))
        assert outline(discover(engine(log), **keys)) == outline(discover(log, **keys))


def test_numbers_as_keys_and_iso_text_as_times(engine):
    assert counted(engine(log_of([1, 1, 1], [10, 9, 8], [1, 2, 10]))) == {"10 9 8": 1}
    times = ["2024-01-01T10:00:00+05:00", "2024-01-01 06:00:00.500000000Z", "9999-12-31T00:00:00Z"]
    assert counted(engine(log_of("111", "abc", times))) == {"a b c": 1}


@pytest.mark.parametrize(
    ("log", "message"),
    [
        (log_of("111", ["a", "", None], [1, 2, 3]), "'concept:name' has 2 missing values"),
        (log_of("11", "ab", [1, np.inf]), "'time:timestamp' has 1 missing value"),
        (log_of("11", "ab", ["01/02/2024", "02/01/2024"]), "'01/02/2024'"),
        (log_of("1234", "abcd", range(4)), "4 distinct activities"),
        (log_of("1111", "abab", range(4)), "Case '1' has 4 events"),
        (log_of("1", "a", [1]).drop(columns=ACTIVITY), "no column 'concept:name'"),
    ],
)
def test_every_engine_checks_the_log(engine, monkeypatch, log, message):
    monkeypatch.setattr(limits, "MAX_ACTIVITIES", 3)
    monkeypatch.setattr(limits, "MAX_CASE_LENGTH", 3)
    with pytest.raises(LogError, match=message):
        counted(engine(log))


def test_every_engine_refuses_an_empty_log(engine):
    with pytest.raises(LogError, match="empty"):
        counted(engine(frame_of(["a"])).limit(0))


def test_durations_are_honoured_or_refused_but_never_ignored(engine, request):
    log = engine(frame_of(["aa"]).assign(**{LIFECYCLE: ["start", "complete"]}))
    with pytest.warns(BonitaWarning, match="lifecycle_key"):
        assert counted(log) == {"a a": 1}
    if request.node.callspec.id == "polars":
        assert counted(log, lifecycle_key=LIFECYCLE) == {"a": 1}
    else:
        with pytest.raises(OptionError, match="lifecycle_key"):
            counted(log, lifecycle_key=LIFECYCLE)


def test_polars_warns_of_sorting_and_takes_categories():
    polars = pytest.importorskip("polars")
    log = polars.from_pandas(frame_of(["abc"])[::-1].astype({ACTIVITY: "category"}))
    with pytest.warns(BonitaWarning, match="sorted"):
        assert counted(log.lazy()) == {"a b c": 1}


def test_spark_collects_no_events_and_runs_no_python(spark, monkeypatch):
    log, seen = spark.createDataFrame(frame_of(["abc", "ab"] * 100)), []
    collect = type(log).collect

    def spy(frame):
        seen.append((len(rows := collect(frame)), frame._jdf.queryExecution().toString()))
        return rows

    monkeypatch.setattr(type(log), "collect", spy)
    assert counted(log) == {"a b c": 100, "a b": 100}
    assert max(rows for rows, _ in seen) == 2
    assert not any("EvalPython" in plan for _, plan in seen)


def test_spark_breaks_ties_by_the_order_that_it_was_given(spark):
    log = spark.createDataFrame(log_of("111", "bca", [1, 1, 1]).assign(step=[2, 3, 1]))
    with pytest.warns(BonitaWarning, match="In 1 case.*orderBy"):
        assert counted(log) == {"b c a": 1}
        assert counted(log.repartition(3).orderBy("step")) == {"a b c": 1}


def test_spark_takes_text_without_an_offset_as_utc(spark):
    """In Berlin there is no 02:30 on that day, and Spark would move it to 03:30."""
    times = ["2024-03-31 03:10:00", "2024-03-31T02:30", "2024-03-31T02:00:00Z", "2024-03-31"]
    before = spark.conf.get("spark.sql.session.timeZone")
    spark.conf.set("spark.sql.session.timeZone", "Europe/Berlin")
    try:
        assert counted(spark.createDataFrame(log_of("1111", "dcba", times))) == {"a b c d": 1}
    finally:
        spark.conf.set("spark.sql.session.timeZone", before)


def test_spark_needs_times_and_is_never_filtered_in_memory(spark):
    with pytest.raises(LogError, match="no column 'time:timestamp'"):
        counted(spark.createDataFrame(log_of("1", "a")))
    with pytest.raises(TypeError, match="never collected"):
        filter_rare_variants(spark.createDataFrame(frame_of(["a"])))


def test_no_engine_is_imported_unless_it_is_used(saved):
    script = (
        "import sys; from pm4py_bonita.logs import opening, projection;"
        "opened = opening.open_log(sys.argv[1]); projection.variants_of(opened.log, opened.keys);"
        "print({'polars', 'pyspark', 'rustxes', 'openpyxl'} & set(sys.modules))"
    )
    command = [sys.executable, "-c", script, saved("case,activity\n1,a\n")]
    assert subprocess.run(command, capture_output=True, text=True).stdout.strip() == "set()"
