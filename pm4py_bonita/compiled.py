"""Numba, for the few inner loops that the search runs thousands of times."""

from __future__ import annotations

from collections.abc import Callable
from typing import ParamSpec, TypeVar, cast

from numba import njit

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")


def compiled(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """Compile on first use, and keep the machine code on disk for later processes."""
    try:
        kernel = njit(cache=True, error_model="numpy")(function)
    except RuntimeError:  # no folder to write to, so each process compiles for itself
        kernel = njit(error_model="numpy")(function)
    return cast("Callable[_Arguments, _Result]", kernel)
