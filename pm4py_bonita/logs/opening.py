"""Opens a file for the command line: chooses pandas or Polars, and whether to use durations."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from pm4py_bonita.errors import LogError
from pm4py_bonita.logs.engines.scanning import NotLazy, is_large, scan
from pm4py_bonita.logs.files.arranging import FileLog
from pm4py_bonita.logs.files.event_times import in_zone, written_zone
from pm4py_bonita.logs.files.merging import Paths, files_of
from pm4py_bonita.logs.files.options import ReadOptions
from pm4py_bonita.logs.files.reading import load
from pm4py_bonita.logs.keys import CASE_ID, LIFECYCLE, STANDARD, START_TIMESTAMP, TIMESTAMP, Keys
from pm4py_bonita.logs.selection import Selection, selected
from pm4py_bonita.logs.tables.lifecycle import has_starts, needs_pairing
from pm4py_bonita.logs.tables.table import check_durations
from pm4py_bonita.phrases import counted, quoted


@dataclass(frozen=True)
class OpenedLog:
    """`log` and `keys` are what to pass to the public calls; `notes` are for the user."""

    log: Any
    keys: Keys
    notes: tuple[str, ...]
    selection: str = ""  # a sentence, if this is only a part of the file


def open_log(
    path: Paths,
    *,
    durations: bool = True,
    lazy: bool = True,
    selection: Selection | None = None,
    **read_options: Any,
) -> OpenedLog:
    """Open a file with the options of `read_log`.

    The log is a pandas frame; an EventLog where the file has empty traces; or, with `lazy`, a
    Polars LazyFrame for a large file. With `durations`, they are used where the file has them.
    A caller that shows times or attributes turns `lazy` off, and gets all the file's columns, with
    the times in its own zone.
    """
    options = ReadOptions(**read_options)
    check_durations(options.start_timestamp_key, options.lifecycle_key)
    files, notes = files_of(path), []
    selection = selection if selection and str(selection) else None
    lazy = lazy and selection is None
    if lazy and len(files) == 1 and is_large(files[0]):
        try:
            log, keys = scan(files[0], options, durations)
        except NotLazy as reason:
            notes.append(f"The file is large, and is read into memory because {reason}.")
        else:
            return OpenedLog(log, keys, ("The file is large, so Polars counts its variants.",))

    loaded = load(files, options)
    keys, remarks = _choose_durations(loaded, options, durations)
    if loaded.found.timestamp_key is None:
        keys = replace(keys, timestamp_key=None)
        remarks.append(f"Events are taken in {loaded.order_without_times}, without timestamps.")
    frame = loaded.frame if lazy else _in_own_zone(loaded, options)
    if not keys.has_durations:  # that was chosen or has been told, so it needs no warning
        frame = frame.rename(columns={START_TIMESTAMP: f"{START_TIMESTAMP} (file)"})
    if selection:
        if (selection.since or selection.until) and keys.timestamp_key is None:
            raise LogError("--since and --until need dates, and the log has none.")
        renamed = {name: STANDARD[key] for key, name in loaded.found.columns.items() if name}
        frame, sentence = selected(frame, selection, renamed)
        return OpenedLog(frame, keys, (*notes, *remarks), sentence)
    log = _with_empty_traces(frame, loaded.empty_traces) if loaded.empty_traces else frame
    return OpenedLog(log, keys, (*notes, *remarks))


def _choose_durations(loaded: FileLog, options: ReadOptions, auto: bool) -> tuple[Keys, list[str]]:
    frame, found = loaded.frame, loaded.found
    steps = frame[LIFECYCLE].unique() if LIFECYCLE in frame else []
    if options.lifecycle_key or (auto and needs_pairing(steps) and not options.start_timestamp_key):
        column = f"column {quoted(found.lifecycle_key)}"
        return Keys(lifecycle_key=LIFECYCLE), [
            f"Using durations, from the start and complete rows of {column}."
            if has_starts(steps)
            else f"Taking each complete row of {column} as an activity."
        ]
    if START_TIMESTAMP not in frame or not (auto or options.start_timestamp_key):
        return Keys(), []
    source = f"the start times in column {quoted(found.start_timestamp_key)}"
    backwards = frame.index[frame[START_TIMESTAMP] > frame[TIMESTAMP]]
    if len(backwards) and not options.start_timestamp_key:
        return Keys(), [
            f"Not using durations: {source} lie after the completion in "
            f"{counted(len(backwards), 'row')}, the first at {frame.index.name} {backwards.min()}."
        ]
    return Keys(start_timestamp_key=START_TIMESTAMP), [f"Using durations, from {source}."]


def _in_own_zone(loaded: FileLog, options: ReadOptions) -> pd.DataFrame:
    frame = loaded.frame
    if loaded.written_times is None:
        return frame
    zone = written_zone(loaded.written_times, options.dates)
    names = [name for name in (TIMESTAMP, START_TIMESTAMP) if name in frame]
    return frame.assign(**{name: in_zone(frame[name], zone) for name in names})


def _with_empty_traces(frame: pd.DataFrame, count: int) -> Any:
    from pm4py.objects.log.obj import Event, EventLog, Trace

    traces: dict[str, Any] = {}
    for event in frame.to_dict("records"):
        case = event.pop(CASE_ID)
        if case not in traces:
            traces[case] = Trace(attributes={"concept:name": case})
        traces[case].append(Event(event))
    empty = [Trace(attributes={"concept:name": f"empty trace #{n + 1}"}) for n in range(count)]
    return EventLog([*traces.values(), *empty])
