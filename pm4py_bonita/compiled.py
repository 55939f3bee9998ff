"""Numba, for the few inner loops that the search runs thousands of times."""

from __future__ import annotations

from collections.abc import Callable
from typing import ParamSpec, TypeVar, cast

from numba import njit

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")

# No checks for division by zero, and no C entry point: both only cost time.
_OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True}


def compiled(
    function: Callable[_Arguments, _Result], **options: bool
) -> Callable[_Arguments, _Result]:
    """Compile on first use, and keep the machine code on disk for later processes."""
    try:
        kernel = njit(function, cache=True, **_OPTIONS, **options)
    except RuntimeError:  # no folder to write to, so each process compiles for itself
        kernel = njit(function, **_OPTIONS, **options)
    return cast("Callable[_Arguments, _Result]", kernel)


def compiled_in_place(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """For a function that makes no array. Not counting references to views makes it much faster."""
    return compiled(function, _nrt=False)
