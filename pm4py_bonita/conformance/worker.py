"""A second Python process, for calls that may crash or never end.

`multiprocessing` would run the user's script a second time unless it has a main guard, and a
thread cannot be stopped. So this module is started afresh, and is sent pickled calls.
"""

from __future__ import annotations

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import IO, Any, Self, TypeVar

Result = TypeVar("Result")


class CallFailed(Exception):
    """The call raised, took too long, or brought its process down. The message says which."""


class Worker:
    """Runs one call at a time. After a call that killed the process, the next gets a new one."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._answers: SimpleQueue[bytes | None] = SimpleQueue()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.stop()

    def call(self, function: Callable[..., Result], *args: Any, timeout: float | None) -> Result:
        """`function` must be importable by its name, and its arguments and result picklable."""
        process = self._process or self._start()
        assert process.stdin is not None
        with suppress(OSError):  # a process that has died is reported below
            _send(process.stdin, (function, args))
        try:
            limit = None if timeout is None else min(timeout, threading.TIMEOUT_MAX)
            answer = self._answers.get(timeout=limit)
        except Empty:
            self.stop()
            raise CallFailed(f"was stopped after {timeout:g} s") from None
        if answer is None:
            code = process.wait()
            self.stop()
            raise CallFailed(f"crashed with exit code {code}, perhaps for lack of memory")
        result: Result
        result, error = pickle.loads(answer)
        if error is not None:
            raise CallFailed(f"failed with {error}")
        return result

    def stop(self) -> None:
        if self._process is not None:
            self._process.kill()
            self._process.wait()
            assert self._process.stdin is not None
            with suppress(OSError):
                self._process.stdin.close()
            self._process = None

    def _start(self) -> subprocess.Popen[bytes]:
        settings = {
            "PYTHONPATH": os.pathsep.join(os.path.abspath(folder) for folder in sys.path),
            "PYTHONHASHSEED": "0",  # some of pm4py's miners break ties in the order of a set
            "PM4PY_SHOW_PROGRESS_BAR": "False",
        }
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | settings,
        )
        self._answers = answers = SimpleQueue[bytes | None]()
        arguments = (self._process.stdout, answers, lambda: answers.put(None))
        threading.Thread(target=_receive, args=arguments, daemon=True).start()
        return self._process


def _send(stream: IO[bytes], message: object) -> None:
    # Pickled twice: the outer one frames the message, and can be read without importing anything.
    pickle.dump(pickle.dumps(message), stream)
    stream.flush()


def _receive(stream: IO[bytes], inbox: SimpleQueue[Any], at_end: Callable[[], object]) -> None:
    with stream, suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            inbox.put(pickle.load(stream))
    at_end()


def _serve() -> None:
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # what a call prints is not an answer
    calls: SimpleQueue[bytes] = SimpleQueue()
    # The input closes when the caller is gone, however it went. Then no work must go on.
    arguments = (sys.stdin.buffer, calls, lambda: os._exit(0))
    threading.Thread(target=_receive, args=arguments, daemon=True).start()
    while True:
        try:
            function, args = pickle.loads(calls.get())
            _send(answers, (function(*args), None))
        except BaseException as error:
            reason = " ".join(str(error).split())[:200]
            _send(answers, (None, type(error).__name__ + (f": {reason}" if reason else "")))


if __name__ == "__main__":
    _serve()
