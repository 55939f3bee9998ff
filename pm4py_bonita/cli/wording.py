"""Rewrites the library's messages for the shell, with flags in place of Python options."""

from __future__ import annotations

import re
import sys
from dataclasses import dataclass, field

from pm4py_bonita.errors import LogError, ModelError, OptionError

_PHRASES = {
    "with labels": "with --label TASK ACTIVITY",
    "ignore_unmodelled=True": "--ignore-unmodelled",
    "drop lanes": "drop --lanes",
    "labels names": "--label names",
    "say whether the day comes first with day_first": "say --day-first or --month-first",
    "drop day_first": "drop --day-first or --month-first",
    "read the file with read_log(..., day_first=...)": "say --day-first or --month-first",
}
_ENDINGS = re.compile(r"finished_by=\[(.*)\]")
_OPTION = re.compile(
    r"""
    (?<!\w) (?: '(?:[^'\\]|\\.)*' | "(?:[^"\\]|\\.)*" )    # the user's own text stays as it is
    | (?<![\w-])
      (?P<option>
        (?:activity|timestamp|case_id|start_timestamp|lifecycle)_key
        | date_format | day_first | row_order | noise_threshold | overlay(?==)
        | finished_by | working_hours | ignore_unmodelled
        # These are plain words too, and name an option only as the subject, or in two phrases.
        | (?: (?<=with\ ) | (?<=takes\ no\ ) | ^ )
          (?:encoding|separator|sheet|timeout|pool|coverage|keep|lanes)
      )\b (?P<value>=)?
    """,
    re.VERBOSE,
)


@dataclass
class Teller:
    """Prints each note once, and keeps it for the JSON and the report."""

    notes: list[str] = field(default_factory=list)
    selection: str = ""  # the sentence on the part of the log that was taken

    def __call__(self, note: str) -> None:
        if (line := printable(with_flags(note))) not in self.notes:
            self.notes.append(line)
            print(line, file=sys.stderr)


def with_flags(message: str) -> str:
    """Show each Python option as its flag.

    >>> with_flags("No column 'date_format'. Pass activity_key='Step'.")
    "No column 'date_format'. Pass --activity-key 'Step'."
    """
    for phrase, in_flags in _PHRASES.items():
        message = message.replace(phrase, in_flags)
    message = _ENDINGS.sub(lambda m: "--finished-by " + m[1].replace("', '", "' '"), message)
    return _OPTION.sub(_as_flag, message)


def _as_flag(match: re.Match[str]) -> str:
    if match["option"] is None:
        return match[0]
    return "--" + match["option"].replace("_", "-") + (" " if match["value"] else "")


def printable(text: str) -> str:
    """Text as typed, but on one line and with nothing that a terminal would act on."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def error_line(error: Exception) -> str:
    if isinstance(error, LogError | ModelError | OptionError):
        line = with_flags(str(error))
    elif isinstance(error, OSError) and error.strerror:
        line = f"{error.filename}: {error.strerror}." if error.filename else f"{error.strerror}."
    elif isinstance(error, MemoryError):
        line = "Out of memory. Try a part of the log, or a machine with more memory."
    else:
        line = f"{type(error).__name__}: {error} (--traceback shows where, for a bug report)"
    return printable(" ".join(line.splitlines()))
