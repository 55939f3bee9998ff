"""Numba, for the few inner loops that run millions of times.

A kernel is plain Python, and gives the same result compiled or not. It makes no array, so that it
compiles quickly: the caller hands it room to work in. Its annotations give Numba its types. Arrays
that belong together come as a `NamedTuple`.
"""

from __future__ import annotations

import gc
import inspect
import os
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from contextvars import ContextVar
from functools import wraps
from pathlib import Path
from pkgutil import resolve_name
from typing import Any, ParamSpec, TypeVar

from pm4py_bonita.progress import announce

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")
_Function = Callable[..., Any]

_TYPES = {
    "int": "int64",
    "float": "float64",
    "Ints": "int64[::1]",
    "Floats": "float64[::1]",
    "Flags": "boolean[::1]",
    "IntTable": "int64[:, ::1]",
    "FloatTable": "float64[:, ::1]",
    "FlagTable": "boolean[:, ::1]",
    "IntCube": "int64[:, :, ::1]",
    "RouteBits": "float32[:, ::1]",
    "RouteNodes": "int16[:, ::1]",
}
# No counting of references, no checks for division by zero, and no C entry point.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True, "no_rewrites": True}
# Kernels run as plain Python until that has taken as long as it would to load them, or to compile.
_SECONDS_TO_LOAD, _SECONDS_TO_COMPILE = 0.3, 5.0

COMPILING = "Compiling for this machine. That takes a few seconds, and is done only once."

_kernels: list[_Function] = []
_unregistered_helpers: list[_Function] = []
_machine_code: dict[_Function, _Function] = {}
_loading = threading.Lock()
_small_job: ContextVar[list[_Function] | None] = ContextVar("small_job", default=None)
_plain_seconds = 0.0  # in this process, since one that mines many small logs gains by compiling too


def kernel(function: Callable[..., _Result]) -> Callable[..., _Result]:
    """Compile the function when it is first needed, and keep the machine code on disk."""
    _kernels.append(function)

    @wraps(function)
    def run(*args: Any) -> Any:
        if function not in _machine_code:
            job = _small_job.get()
            if job and _plain_seconds < _SECONDS_TO_COMPILE:
                return _run_plain(function, args, job)
            _load(job or [function])
        return _machine_code[function](*args)

    return run


def helper(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """For a function that kernels call. It stands in their file, whose date the cache goes by."""
    _unregistered_helpers.append(function)
    return function


@contextmanager
def kernels_ready(package: str, is_small: bool) -> Iterator[None]:
    """For a job that calls the kernels of a package or module. Those of others are not compiled.

    A job that `is_small` may be over before Numba could be loaded, so it begins as plain Python.
    """
    kernels = [each for each in _kernels if f"{each.__module__}.".startswith(f"{package}.")]
    if not is_small:
        _load(kernels)
    token = _small_job.set(kernels if is_small else None)
    try:
        yield
    finally:
        _small_job.reset(token)


def _run_plain(function: _Function, args: tuple[Any, ...], job: list[_Function]) -> Any:
    global _plain_seconds
    before, began = _plain_seconds, time.thread_time()
    result = function(*args)
    _plain_seconds += time.thread_time() - began
    if before < _SECONDS_TO_LOAD <= _plain_seconds:
        _load(job, may_compile=False)
    return result


def _load(kernels: list[_Function], may_compile: bool = True) -> None:
    """Give the kernels their machine code, from the cache or else from the compiler."""
    with _loading, without_garbage_collection():
        found = {each: _from_cache(each) for each in kernels if each not in _machine_code}
        # Under a debugger, with NUMBA_DISABLE_JIT, a kernel is its own machine code.
        missing = [each for each, code in found.items() if code is not each and not code.signatures]
        _machine_code.update({each: found[each] for each in found.keys() - missing})
        if missing and may_compile:
            announce(COMPILING)
            can_share = len(missing) > 1 and found[missing[0]].stats.cache_path
            with _second_compiler(missing) if can_share else nullcontext():
                _machine_code.update({each: _compiled(found[each]) for each in missing})


@contextmanager
def _second_compiler(kernels: list[_Function]) -> Iterator[None]:
    """Another process fills the cache from the last kernel on. Nothing depends on its success."""
    names = [f"{each.__module__}:{each.__name__}" for each in reversed(kernels)]
    code = f"import sys, {__name__} as compiled; compiled.fill_cache(sys.argv[1:])"
    process = None
    # In a frozen or embedding program, the executable is not Python.
    if (os.cpu_count() or 1) > 1 and Path(sys.executable or "").name.startswith("python"):
        with suppress(OSError):
            process = subprocess.Popen(
                [sys.executable, "-P", "-c", code, *names],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                env=os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
            )
    try:
        yield
    finally:
        if process is not None:
            process.kill()
            process.wait()


def fill_cache(names: list[str]) -> None:
    """Compile the kernels with these names, each `module:function`."""
    with without_garbage_collection():
        for function in [resolve_name(name).__wrapped__ for name in names]:
            _compiled(_from_cache(function))


def _from_cache(function: _Function) -> Any:
    """Numba's dispatcher, which has `signatures` if the cache had its machine code."""
    from numba import njit

    try:
        dispatcher = njit(cache=True, **_OPTIONS)(function)
    except RuntimeError:  # no folder can be written
        return njit(**_OPTIONS)(function)
    with suppress(Exception):  # a damaged file raises anything
        # The public way imports the whole compiler first, and SciPy too.
        load = getattr(dispatcher._cache, "_load_overload", dispatcher._cache.load_overload)
        if code := load(_signature(function), dispatcher.targetctx):
            dispatcher.add_overload(code)
            dispatcher.disable_compile()
    return dispatcher


def _compiled(dispatcher: Any) -> Any:
    from numba import njit
    from numba.extending import register_jitable

    while _unregistered_helpers:
        register_jitable(forceinline=True, **_OPTIONS)(_unregistered_helpers.pop())
    signature = _signature(dispatcher.py_func)
    # A damaged file raises before the code is compiled, and a full disk after it.
    with suppress(Exception):
        dispatcher.compile(signature)
    if not dispatcher.signatures:
        with suppress(Exception):
            dispatcher.recompile()  # which empties the cache
            dispatcher.compile(signature)
    if not dispatcher.signatures:
        dispatcher = njit(signature, **_OPTIONS)(dispatcher.py_func)
    dispatcher.disable_compile()
    return dispatcher


def _signature(function: _Function) -> tuple[Any, ...]:
    from numba.core import sigutils
    from numba.core.types.containers import BaseTuple

    def type_of(annotation: str) -> Any:
        if annotation in _TYPES:
            return sigutils.normalize_signature(f"({_TYPES[annotation]},)")[0][0]
        bundle = function.__globals__[annotation]
        fields = [type_of(each.__forward_arg__) for each in bundle.__annotations__.values()]
        return BaseTuple.from_types(fields, bundle)

    parameters = inspect.signature(function).parameters.values()
    return tuple(type_of(each.annotation) for each in parameters)


@contextmanager
def without_garbage_collection() -> Iterator[None]:
    """For work that makes millions of objects, which Python would keep searching for cycles."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
