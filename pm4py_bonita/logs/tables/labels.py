"""Integer codes for case ids and activities of any type, and for whole traces."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from pm4py_bonita.logs.limits import check_activities
from pm4py_bonita.logs.messages import compound_values, missing_values, place
from pm4py_bonita.logs.variants import Trace

Integers = NDArray[np.integer[Any]]
Numbers = NDArray[Any]
Mask = NDArray[np.bool_]

_PROBE = 1_000  # rows that tell whether the rows of a case tend to stand together
_LONGEST_ID = 64  # bytes that a fingerprint takes in
_MIXER = np.uint64(0x9E3779B97F4A7C15)


def refuse_missing(column: pd.Series, missing: Mask) -> None:
    if missing.any():
        raise missing_values(column.name, int(missing.sum()), place(column, int(missing.argmax())))


def text_of(value: object) -> str:
    """Some databases export text as bytes."""
    return value.decode(errors="backslashreplace") if isinstance(value, bytes) else str(value)


def code_activities(column: pd.Series) -> tuple[Integers, tuple[str, ...]]:
    """Each row's index into the activities, which are text and sorted."""
    codes, values = _factorize(column)
    check_activities(len(values), column.name)
    refuse_missing(column, _is_missing(codes, values))
    texts = [text_of(value) for value in values.tolist()]
    names = sorted(set(texts))
    rank = {name: index for index, name in enumerate(names)}
    return np.array([rank[text] for text in texts], dtype=np.int16)[codes], tuple(names)


def code_cases(column: pd.Series) -> tuple[Integers, pd.Index]:
    """Each row's index into the case ids, which stand in order of first appearance."""
    codes: Integers
    ids: pd.Index
    if _comes_in_runs(column):
        # Comparing neighbours is much cheaper than hashing, so hash one row of each run.
        heads = np.flatnonzero(_differs_from_previous(column))
        firsts = pd.Series(column.array[heads], name=column.name)
        if _surely_distinct(firsts.iloc[:_PROBE]) and _surely_distinct(firsts):
            codes, ids = np.arange(len(heads)), pd.Index(firsts.array)
        else:
            codes, ids = _factorize(firsts)
        codes = np.repeat(codes.astype(np.int32), np.diff(heads, append=len(column)))
    else:
        codes, ids = _factorize(column)
    refuse_missing(column, _is_missing(codes, ids))
    if ids.dtype == object and ids.inferred_type != "string":
        # Reading a file in chunks can leave one case as both 7 and "7".
        merged, ids = pd.factorize(_ids_as_text(ids))
        codes = merged[codes]
    return codes.astype(np.int32, copy=False), ids


def _ids_as_text(ids: pd.Index) -> pd.Index:
    try:
        return ids.astype(str)
    except UnicodeDecodeError:  # binary ids, as databases keep a UUID
        return pd.Index([name.hex() if isinstance(name, bytes) else str(name) for name in ids])


def _factorize(column: pd.Series) -> tuple[Integers, pd.Index]:
    try:
        return pd.factorize(column)
    except (TypeError, NotImplementedError) as error:
        raise compound_values(column.name) from error


def _is_missing(codes: Integers, values: pd.Index) -> Mask:
    """Empty text is missing too: pm4py would take it for a silent step."""
    missing: Mask = codes < 0
    for blank in np.flatnonzero(values == "") if values.dtype.kind in "OU" else ():
        missing |= codes == blank
    return missing


def _comes_in_runs(column: pd.Series) -> bool:
    if not isinstance(column.dtype, pd.StringDtype) or column.hasnans:
        return False
    return bool(_differs_from_previous(column.iloc[:_PROBE]).mean() < 0.75)


def _differs_from_previous(column: pd.Series) -> Mask:
    differs = np.ones(len(column), dtype=bool)
    differs[1:] = column.array[1:] != column.array[:-1]
    return differs


def _surely_distinct(ids: pd.Series) -> bool:
    """Whether all fingerprints differ, which proves that all texts do. False proves nothing.

    Sorting fingerprints stays quick with millions of cases, where a hash table outgrows the cache.
    """
    if getattr(ids.dtype, "storage", None) != "pyarrow":
        return False
    texts = pa.array(ids).cast(pa.large_binary())
    texts = texts.combine_chunks() if isinstance(texts, pa.ChunkedArray) else texts
    _, offsets, content = texts.buffers()
    bounds = np.frombuffer(offsets, np.int64)[texts.offset :][: len(texts) + 1]
    starts, lengths = bounds[:-1], np.diff(bounds)
    padded = b"".join([content, bytes(_LONGEST_ID + 8)])
    eight_bytes_at = np.ndarray(len(padded) - 7, "<u8", padded, strides=1)
    masks = np.array([256**size - 1 for size in range(9)], dtype=np.uint64)
    prints = np.zeros(len(texts), dtype=np.uint64)
    for skipped in range(0, min(int(lengths.max()), _LONGEST_ID), 8):
        prints ^= eight_bytes_at[starts + skipped] & masks[np.clip(lengths - skipped, 0, 8)]
        prints *= _MIXER
        prints ^= prints >> np.uint64(32)
    prints.sort()
    return bool((prints[1:] != prints[:-1]).all())


def distinct_sequences(values: Integers, offsets: Integers) -> tuple[Integers, list[Trace]]:
    """For each slice `values[offsets[i]:offsets[i + 1]]`, its index among the distinct slices.

    Arrow sees each slice as a string of bytes, without a copy. Its hash table compares the bytes
    behind equal hashes, so a collision can never merge two sequences.

    >>> distinct_sequences(np.array([1, 2, 3, 1, 2]), np.array([0, 2, 3, 5]))[1]
    [(1, 2), (3,)]
    """
    bounds = offsets.astype(np.int64) * values.itemsize
    buffers = [None, pa.py_buffer(bounds), pa.py_buffer(np.ascontiguousarray(values))]
    coded = pa.Array.from_buffers(pa.large_binary(), len(offsets) - 1, buffers).dictionary_encode()
    distinct = [
        tuple(np.frombuffer(raw, values.dtype).tolist()) for raw in coded.dictionary.to_pylist()
    ]
    return coded.indices.to_numpy(), distinct
