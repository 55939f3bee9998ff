"""Groups equal sequences of integers, vectorised with NumPy."""

from __future__ import annotations

import numpy as np
import pyarrow as pa

from pm4py_bonita.logs.tables.labels import Integers
from pm4py_bonita.logs.variants import Trace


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
