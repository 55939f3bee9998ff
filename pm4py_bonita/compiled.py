"""Compiles the miner's inner loops with Numba, and caches the machine code on disk.

A kernel is plain Python, and gives the same result compiled or not. It allocates no array, so that
it compiles quickly: the caller passes its work space. Its annotations give Numba its types. Arrays
that belong together come as a `NamedTuple`.

Two things here are not public in Numba: `_OPTIONS`, and the shortcut in `_from_cache`. Each has a
test in `tests/test_compiled.py`, to be run before the upper bound on Numba's version is raised.
"""

from __future__ import annotations

import gc
import hashlib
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

import numpy as np

from pm4py_bonita.progress import announce

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")
_Function = Callable[..., Any]

# For each annotation, a value of that type.
_EXAMPLES = {
    "int": np.int64(0),
    "float": np.float64(0),
    "Ints": np.zeros(2, np.int64),
    "Floats": np.zeros(2, np.float64),
    "Flags": np.zeros(2, np.bool_),
    "IntTable": np.zeros((2, 2), np.int64),
    "FloatTable": np.zeros((2, 2), np.float64),
    "FlagTable": np.zeros((2, 2), np.bool_),
    "IntCube": np.zeros((2, 2, 2), np.int64),
    "RouteBits": np.zeros((2, 2), np.float32),
    "RouteNodes": np.zeros((2, 2), np.int16),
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
    """Mark a function that kernels call. Keep it in their file: the cache watches no other."""
    _unregistered_helpers.append(function)
    return function


@contextmanager
def kernels_ready(package: str, is_small: bool) -> Iterator[None]:
    """Load or compile the kernels of one package or module, for a job that calls them.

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
                _machine_code.update({each: _compiled(each) for each in missing})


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
            _compiled(function)


def _from_cache(function: _Function) -> Any:
    """Numba's dispatcher, which has `signatures` if the cache had its machine code."""
    dispatcher = _dispatcher(function)
    if dispatcher is function or not dispatcher.stats.cache_path:
        return dispatcher
    with suppress(OSError):  # a cache that cannot be read counts as empty
        # The public `compile` would first import the whole compiler, and SciPy too.
        if code := dispatcher._cache._load_overload(_signature(function), dispatcher.targetctx):
            dispatcher.add_overload(code)
            dispatcher.disable_compile()
    return dispatcher


def _compiled(function: _Function) -> Any:
    """Numba's dispatcher with machine code, which another process may have cached by now."""
    from numba import njit
    from numba.extending import register_jitable

    while _unregistered_helpers:
        register_jitable(forceinline=True, **_OPTIONS)(_unregistered_helpers.pop())
    dispatcher, signature = _dispatcher(function), _signature(function)
    with suppress(OSError):  # the cache cannot be read, or the disk is full
        dispatcher.compile(signature)
        if dispatcher.stats.cache_path and dispatcher.stats.cache_misses:
            _checksum_file(dispatcher).write_bytes(_checksum(dispatcher))
    if not dispatcher.signatures:
        return njit(signature, **_OPTIONS)(function)
    dispatcher.disable_compile()
    return dispatcher


def _dispatcher(function: _Function) -> Any:
    """A dispatcher without machine code, whose cache is intact, empty or turned off."""
    from numba import njit

    try:
        dispatcher = njit(cache=True, **_OPTIONS)(function)
    except RuntimeError:  # no folder can be written
        return njit(**_OPTIONS)(function)
    if dispatcher is not function and not _is_intact(dispatcher):
        try:
            for file in _cache_files(dispatcher):
                file.unlink(missing_ok=True)
        except OSError:
            return njit(**_OPTIONS)(function)
    return dispatcher


def _is_intact(dispatcher: Any) -> bool:
    """Numba runs whatever its cache holds, so damaged machine code would crash the process."""
    try:
        return _checksum_file(dispatcher).read_bytes() == _checksum(dispatcher)
    except OSError:
        return False


def _checksum(dispatcher: Any) -> bytes:
    """Covers the source too, since an old index may name classes that no longer exist."""
    digest = hashlib.sha256(inspect.getsource(sys.modules[dispatcher.py_func.__module__]).encode())
    for file in _cache_files(dispatcher):
        digest.update(file.name.encode() + file.read_bytes())
    return digest.hexdigest().encode()


def _checksum_file(dispatcher: Any) -> Path:
    function = dispatcher.py_func
    module = Path(inspect.getfile(function)).stem
    return Path(dispatcher.stats.cache_path, f"{module}.{function.__name__}.sha256")


def _cache_files(dispatcher: Any) -> list[Path]:
    """The index and the machine code of one kernel."""
    checksum = _checksum_file(dispatcher)
    return sorted(checksum.parent.glob(f"{checksum.stem}-*.nb[ic]"))


def _signature(function: _Function) -> tuple[Any, ...]:
    from numba import typeof

    def example(annotation: str) -> Any:
        if annotation in _EXAMPLES:
            return _EXAMPLES[annotation]
        bundle = function.__globals__[annotation]
        return bundle(*(example(each.__forward_arg__) for each in bundle.__annotations__.values()))

    parameters = inspect.signature(function).parameters.values()
    return tuple(typeof(example(each.annotation)) for each in parameters)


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
