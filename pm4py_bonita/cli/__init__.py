"""The `bonita` command. Nothing heavy is imported until the arguments have been understood.

Begin with `commands.py`.
"""

from __future__ import annotations

import gc
import io
import json
import os
import sys
import warnings
from argparse import Namespace
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from pm4py_bonita.cli.arguments import build_parser
from pm4py_bonita.cli.wording import Teller, error_line, printable
from pm4py_bonita.errors import BonitaWarning
from pm4py_bonita.progress import announcing_waits

FAILED, BELOW_THE_BAR, INTERRUPTED = 1, 3, 130


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command and return its exit code. Results go to stdout, and all else to stderr."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a label may hold what the terminal cannot show
            stream.reconfigure(errors="backslashreplace")
    arguments = build_parser().parse_args(argv)
    if not sys.stderr.isatty():
        os.environ.setdefault("PM4PY_SHOW_PROGRESS_BAR", "False")
    try:
        with _seldom_collecting_garbage():
            return _run(arguments)
    except KeyboardInterrupt:
        print("bonita: interrupted", file=sys.stderr)
        return INTERRUPTED
    except BrokenPipeError:  # the reader has gone, as `head` does; keep the last flush quiet too
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return FAILED
    except Exception as error:
        if arguments.traceback:
            raise
        print(f"bonita: error: {error_line(error)}", file=sys.stderr)
        return FAILED


def _run(arguments: Namespace) -> int:
    from pm4py_bonita.cli.commands import COMMANDS

    tell = Teller()
    with _warnings_told(tell), announcing_waits():
        result = COMMANDS[arguments.command](arguments, tell)
    selection = {"selection": tell.selection} if tell.selection else {}
    as_json = json.dumps(
        {**result.data, **selection, "notes": tell.notes},
        indent=2,
        allow_nan=False,
    )
    text = f"{printable(tell.selection)}\n{result.text}" if tell.selection else result.text
    print(as_json if arguments.json else text, flush=True)
    return 0 if result.passes else BELOW_THE_BAR


@contextmanager
def _seldom_collecting_garbage() -> Iterator[None]:
    """Python would search the modules for cycles again and again, and once more as it ends."""
    usual = gc.get_threshold()
    gc.set_threshold(1_000_000)
    try:
        yield
    finally:
        gc.freeze()
        gc.set_threshold(*usual)


@contextmanager
def _warnings_told(tell: Callable[[str], None]) -> Iterator[None]:
    """Show our own warnings as plain lines. Those of libraries are nothing a user can act on."""
    with warnings.catch_warnings():
        warnings.simplefilter("always", BonitaWarning)

        def show(message: Warning | str, *where: object, **more: object) -> None:
            if isinstance(message, BonitaWarning):
                tell(f"Warning: {message}")

        warnings.showwarning = show
        yield
