"""Counts variants with Spark's own operations. No event ever reaches the driver."""

from __future__ import annotations

from collections import Counter

from pyspark.sql import Column, DataFrame, types
from pyspark.sql import functions as sql

from pm4py_bonita.errors import LogError, OptionError, warn
from pm4py_bonita.logs import messages
from pm4py_bonita.logs.keys import TIMESTAMP, Keys
from pm4py_bonita.logs.limits import check_activities, check_case_length
from pm4py_bonita.logs.tables.dates import ISO_FORMATS
from pm4py_bonita.logs.tables.labels import text_of
from pm4py_bonita.logs.tables.lifecycle import needs_pairing, standard_column
from pm4py_bonita.logs.tables.table import settle_keys
from pm4py_bonita.logs.variants import Variants, variants_from_counts
from pm4py_bonita.phrases import counted, quoted

_MOST_TRANSITIONS = 1_000


def count_variants(log: DataFrame, keys: Keys) -> Variants:
    if keys.has_durations:
        raise OptionError(
            "start_timestamp_key and lifecycle_key are not available for a PySpark DataFrame, "
            "since durations need the events in memory. Keep only the complete rows, or pass "
            "log.toPandas()."
        )
    if keys.timestamp_key is None:
        raise OptionError("A PySpark DataFrame needs timestamp_key, since its rows have no order.")
    if keys.timestamp_key == TIMESTAMP and TIMESTAMP not in log.columns:
        raise messages.no_such_column("timestamp_key", TIMESTAMP, log.columns)
    settle_keys(keys, log.columns)
    sources = {"case": keys.case_id_key, "activity": keys.activity_key, "time": keys.timestamp_key}
    columns = [_with_nulls(log, name).alias(part) for part, name in sources.items()]
    events = log.select(*columns, sql.monotonically_increasing_id().alias("row"))
    events = events.withColumn("moment", _moment(events))
    _check(events, sources)

    counts: Counter[tuple[str, ...]] = Counter()
    tied_cases = 0
    for trace, cases, tied in _traces(events).collect():
        counts[tuple(map(text_of, trace))] += cases
        tied_cases += tied
    if tied_cases:
        warn(
            f"In {counted(tied_cases, 'case')}, different activities share a timestamp. They were "
            "taken in the order in which Spark holds the rows, which a join or a repartition can "
            "change. To fix their order, call orderBy first, or give them distinct times."
        )
    if lifecycle := standard_column(log.columns):
        steps = (
            log.select(_with_nulls(log, lifecycle)).distinct().limit(_MOST_TRANSITIONS).collect()
        )
        if needs_pairing(step for (step,) in steps):
            messages.warn_of_lifecycle(lifecycle)
    return variants_from_counts(counts)


def _with_nulls(log: DataFrame, name: str) -> Column:
    """The column, with null for whatever pandas would take as missing."""
    column, kind = log["`" + name.replace("`", "``") + "`"], log.schema[name].dataType
    if isinstance(kind, types.ArrayType | types.MapType | types.StructType):
        raise messages.compound_values(name)
    if isinstance(kind, types.FloatType | types.DoubleType):
        return sql.when(sql.abs(column) < float("inf"), column)  # NaN is above all in Spark
    return sql.when(column != "", column) if isinstance(kind, types.StringType) else column


def _moment(events: DataFrame) -> Column:
    """Text only in ISO 8601: Spark would take the number 2020 for a year."""
    time = events["time"]
    if not isinstance(events.schema["time"].dataType, types.StringType):
        return time
    text = sql.trim(time)
    # Spark would take a time without an offset to be in the zone of the session.
    whole = sql.regexp_replace(text, r"^(.{10})$", "$1T00:00")
    whole = sql.regexp_replace(whole, r"^(.{16})$", "$1:00")
    whole = sql.regexp_replace(whole, r"^(.{19}[.\d]*)$", "$1Z")
    return sql.when(text.rlike("|".join(ISO_FORMATS.values())), sql.try_to_timestamp(whole))


def _check(events: DataFrame, sources: dict[str, str]) -> None:
    """Everything that must hold before the events of a case are gathered in one list."""
    unreadable = sql.when(events["moment"].isNull(), events["time"].cast("string"))
    totals = [sql.count("*").alias("events"), sql.min(unreadable).alias("unreadable")]
    for part in sources:
        absent = events[part].isNull()
        totals.append(sql.count(sql.when(absent, 1)).alias(part))
        totals.append(sql.min(sql.when(absent, events["case"])).alias(f"{part} in"))
    (found,) = events.agg(*totals).collect()
    if not found["events"]:
        raise messages.empty_log()
    for part, name in sources.items():
        if found[part]:
            first = f"case {quoted(found[f'{part} in'])}" if part != "case" else "an unknown row"
            raise messages.missing_values(name, found[part], first)
    if found["unreadable"] is not None:
        raise LogError(
            f"Column {quoted(sources['time'])} is text that is not all in ISO 8601 of at most "
            f"microseconds, such as {quoted(found['unreadable'])}. Convert it with to_timestamp."
        )
    activities = events.select("activity").distinct().count()
    check_activities(activities, sources["activity"])
    (longest,) = events.groupBy("case").count().orderBy(sql.desc("count")).take(1)
    check_case_length(longest["count"], longest["case"], sources["case"])


def _traces(events: DataFrame) -> DataFrame:
    """Each distinct trace, its cases, and how many of those owe their order to a tie-break."""
    steps = sql.array_sort(sql.collect_list(sql.struct("moment", "row", "activity")))
    cases = events.groupBy("case").agg(steps.alias("steps"))
    moments, trace = cases["steps"]["moment"], cases["steps"]["activity"]
    distinct_steps = sql.size(sql.array_distinct(sql.arrays_zip(moments, trace)))
    tied = distinct_steps > sql.size(sql.array_distinct(moments))
    return (
        cases.select(trace.alias("trace"), tied.cast("long").alias("tied"))
        .groupBy("trace")
        .agg(sql.count("*"), sql.sum("tied"))
    )
