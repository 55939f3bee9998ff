"""Counts variants in Polars. Only distinct activities and distinct traces come back.

A large frame is streamed once, and its events are dealt by case into temporary files. Each part
then holds whole cases and fits in memory, so time is linear and memory is bounded.
"""

from __future__ import annotations

import math
import tempfile
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import polars as pl

from pm4py_bonita.errors import LogError, OptionError
from pm4py_bonita.logs import messages
from pm4py_bonita.logs.keys import START_TIMESTAMP, Keys
from pm4py_bonita.logs.limits import check_activities, check_case_length
from pm4py_bonita.logs.tables.dates import ISO_FORMATS, iso_format_of
from pm4py_bonita.logs.tables.labels import text_of
from pm4py_bonita.logs.tables.lifecycle import needs_pairing, standard_column
from pm4py_bonita.logs.tables.table import settle_keys
from pm4py_bonita.logs.variants import Variants, variants_from_counts
from pm4py_bonita.phrases import quoted
from pm4py_bonita.progress import progress_bar

PART_EVENTS = 4_000_000


def needs_pandas(log: pl.DataFrame | pl.LazyFrame, keys: Keys) -> bool:
    """Whether an eager frame needs pandas, for durations, lists of keys or dates in text."""
    return isinstance(log, pl.DataFrame) and (
        keys.has_durations
        or bool(keys.compounds)
        or START_TIMESTAMP in log.schema
        or log.schema.get(keys.timestamp_key or "") == pl.String
    )


def count_variants(log: pl.DataFrame | pl.LazyFrame, keys: Keys) -> Variants:
    if keys.has_durations:
        raise OptionError(
            "start_timestamp_key and lifecycle_key are not available for a LazyFrame, "
            "since durations need the events in memory. Pass log.collect()."
        )
    try:
        return _count(log.lazy(), settle_keys(keys, log.collect_schema().names()))
    except pl.exceptions.PolarsError as error:
        reason = str(error).strip().partition("\n")[0]
        raise LogError(f"Polars cannot read the log: {reason}") from error


def _count(log: pl.LazyFrame, keys: Keys) -> Variants:
    events = log.select(pl.len()).collect().item()
    if not events:
        raise messages.empty_log()
    codes: dict[Any, int] = {}
    counts: Counter[tuple[int, ...]] = Counter()
    resorted = False
    with progress_bar("counting variants", 2 * events) as advance:

        def tracked(frames: Iterable[pl.DataFrame]) -> Iterator[pl.DataFrame]:
            for frame in frames:
                yield frame
                advance(len(frame))

        batches = tracked(_coded_batches(log, keys, codes))
        for part in tracked(_whole_cases(batches, math.ceil(events / PART_EVENTS))):
            resorted |= _count_part(part, keys, counts)
    if resorted:
        messages.warn_of_sorting(keys.case_id_key, keys.timestamp_key)
    names = [text_of(value) for value in codes]
    named: Counter[tuple[str, ...]] = Counter()
    for trace, count in counts.items():
        named[tuple(names[code] for code in trace)] += count
    return variants_from_counts(named)


def _coded_batches(log: pl.LazyFrame, keys: Keys, codes: dict[Any, int]) -> Iterator[pl.DataFrame]:
    """Checked batches of case, activity code and time, in row order. Fills `codes`."""
    schema = log.collect_schema()
    names = {"case": keys.case_id_key, "activity": keys.activity_key, "time": keys.timestamp_key}
    sources = {part: name for part, name in names.items() if name is not None}
    for name in sources.values():
        if schema[name].is_nested() or schema[name] == pl.Object:
            raise messages.compound_values(name)
    columns = {part: _with_nulls(log, name) for part, name in sources.items()}
    if lifecycle := standard_column(schema):
        columns["step"] = _with_nulls(log, lifecycle)
    table, steps, date_format = log.select(**columns), set(), None

    for batch in table.collect_batches(chunk_size=PART_EVENTS // 2, maintain_order=True):
        if not len(batch):
            continue
        for part, name in sources.items():
            if batch[part].has_nulls():
                raise _missing(table, part, name)
        values = batch["activity"].unique()
        for value in values:
            codes.setdefault(value, len(codes))
        check_activities(len(codes), keys.activity_key)
        if "step" in batch:
            steps |= set(batch["step"].unique())
        if "time" in batch and batch["time"].dtype == pl.String:
            text = batch["time"].str.strip_chars()
            date_format = date_format or iso_format_of(text[0])
            batch = batch.with_columns(_parse(text, date_format, sources["time"]))
        coding = pl.Series([codes[value] for value in values], dtype=pl.UInt16)
        coded = batch["activity"].replace_strict(values, coding, return_dtype=pl.UInt16)
        yield batch.select(list(sources)).with_columns(coded)
    if lifecycle and needs_pairing(steps):
        messages.warn_of_lifecycle(lifecycle)


def _with_nulls(log: pl.LazyFrame, name: str) -> pl.Expr:
    """The column, with null for whatever pandas would take as missing."""
    schema = log.collect_schema()
    column, dtype = pl.nth(schema.names().index(name)), schema[name]  # a name may look like a regex
    if dtype.is_float():
        return pl.when(column.is_finite()).then(column)
    if dtype in (pl.String, pl.Categorical, pl.Enum):
        return pl.when(column.cast(pl.String) != "").then(column.cast(pl.String))
    return column


def _missing(table: pl.LazyFrame, part: str, name: str) -> LogError:
    rows = table.with_row_index("row").filter(pl.col(part).is_null())
    count, first = rows.select(pl.len(), pl.min("row")).collect(engine="streaming").row(0)
    return messages.missing_values(name, count, f"row {first}")


def _parse(text: pl.Series, date_format: str | None, name: str) -> pl.Series:
    """Only ISO 8601: left to itself, Polars would guess whether the day comes first."""
    bad = text
    if date_format is not None:
        uniform = text.str.replace(" ", "T", literal=True)
        times = uniform.str.to_datetime(date_format, time_unit="us", strict=False)
        bad = text.filter(times.is_null() | ~text.str.contains(ISO_FORMATS[date_format]))
        if not len(bad):
            return times
    raise LogError(
        f"Column {quoted(name)} is text that is not all in one ISO 8601 format of at most "
        f"microseconds, such as {quoted(bad[0])}. Convert it with str.to_datetime(format)."
    )


def _whole_cases(batches: Iterable[pl.DataFrame], parts: int) -> Iterator[pl.DataFrame]:
    """The same events in `parts` frames, with no case divided and each case's rows in order."""
    if parts == 1:
        yield pl.concat(batches)
        return
    with tempfile.TemporaryDirectory(prefix="bonita-") as folder:
        files: dict[int, list[Path]] = {}
        for number, batch in enumerate(batches):
            dealt = batch.with_columns(part=pl.col("case").hash() % parts)
            for (part,), rows in dealt.partition_by("part", as_dict=True).items():
                path = Path(folder, f"{part}-{number}.arrow")
                rows.drop("part").write_ipc(path, compression="lz4")
                files.setdefault(part, []).append(path)
        for paths in files.values():
            yield pl.concat(pl.read_ipc(path.read_bytes()) for path in paths)


def _count_part(part: pl.DataFrame, keys: Keys, counts: Counter[tuple[int, ...]]) -> bool:
    """Add the traces of these cases to `counts`, and say whether any needed sorting."""
    trace, resorted = pl.col("activity"), False
    if "time" in part:
        backwards = pl.col("time") < pl.col("time").shift().over("case")
        resorted = part.select(backwards.any()).item()
        if resorted:
            part = part.sort("time", maintain_order=True)
    cases = part.group_by("case").agg(trace, length=pl.len())  # a group keeps its rows in order
    longest = cases.row(cases["length"].arg_max() or 0, named=True)
    check_case_length(longest["length"], longest["case"], keys.case_id_key)
    for activities, count in cases.group_by("activity").len().iter_rows():
        counts[tuple(activities)] += count
    return resorted
