"""A second Python process, for calls that may crash or never end.

`multiprocessing.Process` would run the user's script a second time unless it has a main guard, and
a thread cannot be stopped. So this module is started afresh, and inherits a `multiprocessing.Pipe`.
Its standard streams carry nothing, so whatever prints there does no harm.
"""

from __future__ import annotations

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from multiprocessing import connection
from typing import Any, Self, TypeVar

Result = TypeVar("Result")

SECONDS_TO_START = 120.0  # also to import and to compile, on a slow machine
_LONGEST_WAIT = 2e6  # seconds. The system refuses to wait much longer


class CallFailed(Exception):
    """The call raised, took too long, or brought its process down. The message says which."""


class Worker:
    """Runs one call at a time. After a call that killed the process, the next gets a new one."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.stop()

    def call(self, function: Callable[..., Result], *args: Any, timeout: float | None) -> Result:
        """`function` must be importable by its name, and its arguments and result picklable."""
        try:
            if self._process is None:
                self._start()
                self._answer(SECONDS_TO_START)
            self._pipe.send((function, args))
            result: Result = self._answer(timeout)
        except (EOFError, OSError):
            if self._process is None:  # it could not be started at all
                raise
            code = self._process.wait()
            self.stop()
            raise CallFailed(f"crashed with exit code {code}, perhaps for lack of memory") from None
        return result

    def stop(self) -> None:
        if self._process is not None:
            self._process.kill()
            self._process.wait()
            self._pipe.close()
            self._lifeline.close()
            self._process = None

    def _answer(self, timeout: float | None) -> Any:
        if not self._pipe.poll(None if timeout is None else min(timeout, _LONGEST_WAIT)):
            self.stop()
            raise CallFailed(f"was stopped after {timeout:g} s")
        result, error = self._pipe.recv()
        if error is not None:
            raise CallFailed(f"failed with {error}")
        return result

    def _start(self) -> None:
        settings = {
            "PYTHONPATH": os.pathsep.join(os.path.abspath(folder) for folder in sys.path),
            "PYTHONHASHSEED": "0",  # some of pm4py's miners break ties in the order of a set
            "PM4PY_SHOW_PROGRESS_BAR": "False",
        }
        (self._pipe, pipe), (self._lifeline, lifeline) = connection.Pipe(), connection.Pipe()
        with pipe, lifeline:
            handles = [pipe.fileno(), lifeline.fileno()]
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", __name__, *map(str, handles)],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                env=os.environ | settings,
                **_inheriting(handles),
            )


def can_be_sent(function: object) -> bool:
    """A worker can import neither a lambda nor what the user's own script defines."""
    try:
        return b"__main__" not in pickle.dumps(function)
    except (pickle.PicklingError, AttributeError, TypeError):
        return False


def called_here(function: Callable[..., Result], *args: Any) -> Result:
    """Like `Worker.call`, but in this process, and so with no limit on time."""
    try:
        return function(*args)
    except Exception as error:
        raise CallFailed(f"failed with {_in_words(error)}") from error


def _in_words(error: BaseException) -> str:
    reason = " ".join(str(error).split())[:200]
    return type(error).__name__ + (f": {reason}" if reason else "")


if sys.platform == "win32":
    _PipeEnd = connection.PipeConnection

    def _inheriting(handles: list[int]) -> dict[str, Any]:
        for handle in handles:
            os.set_handle_inheritable(handle, True)
        return {"startupinfo": subprocess.STARTUPINFO(lpAttributeList={"handle_list": handles})}

else:
    _PipeEnd = connection.Connection

    def _inheriting(handles: list[int]) -> dict[str, Any]:
        return {"pass_fds": handles}


def _serve(pipe_handle: int, lifeline_handle: int) -> None:
    def end_with_caller() -> None:
        """The lifeline closes when the caller is gone, however it went."""
        connection.wait([_PipeEnd(lifeline_handle)])
        os._exit(0)

    threading.Thread(target=end_with_caller, daemon=True).start()
    pipe = _PipeEnd(pipe_handle)
    pipe.send(("ready", None))
    while True:
        try:
            function, args = pipe.recv()
            pipe.send((function(*args), None))
        except BaseException as error:
            pipe.send((None, _in_words(error)))


if __name__ == "__main__":
    _serve(*map(int, sys.argv[1:]))
