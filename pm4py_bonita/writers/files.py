"""Atomic writes: a file gets all of its new content, or keeps the old."""

from __future__ import annotations

import errno
import os
import shutil
import sys
import threading
import uuid
from pathlib import Path
from typing import BinaryIO

if sys.platform != "win32":
    import fcntl

_overwriting = threading.Lock()


def check_writable(path: str | os.PathLike[str]) -> None:
    """Fail before long work whose result could not be saved at `path`."""
    target = Path(path).expanduser()
    if target.is_dir():
        raise IsADirectoryError(errno.EISDIR, "This is a folder; name a file in it", str(path))
    if not target.parent.is_dir():
        message = "The folder does not exist; create it first"
        raise FileNotFoundError(errno.ENOENT, message, str(target.parent))
    if target.is_file():  # replacing a file would get round its permissions
        os.close(os.open(target, os.O_WRONLY))
    elif not target.exists():
        draft = _draft_beside(target.resolve())
        try:
            draft.touch(exist_ok=False)
        except OSError as error:
            message = f"{error.strerror}. No file can be made in this folder; choose another"
            raise OSError(error.errno, message, str(path)) from error
        draft.unlink()


def write_whole(path: str | os.PathLike[str], data: bytes) -> None:
    """Put `data` at `path`, or fail and leave what was there untouched."""
    check_writable(path)
    target = Path(path).expanduser()
    if target.exists() and not target.is_file():  # a pipe or a device must not be replaced
        target.write_bytes(data)
        return
    target = target.resolve()  # write through a link, as open() does
    try:
        try:
            _replace(target, data)
        except PermissionError:  # the folder takes no new file
            if not target.exists():
                raise
            _overwrite(target, data)
    except OSError as error:  # name the caller's file, not the draft
        raise OSError(error.errno, error.strerror or str(error), str(path)) from error


def _draft_beside(target: Path) -> Path:
    return target.with_name(f".{uuid.uuid4().hex}.part")


def _replace(target: Path, data: bytes) -> None:
    draft = _draft_beside(target)
    try:
        with draft.open("xb") as stream:
            _store(stream, data)
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def _overwrite(target: Path, data: bytes) -> None:
    """Write in place, one writer at a time, and put the old content back after a failure.

    The file is truncated last, so the old content keeps its room on a full disk.
    """

    def put(content: bytes) -> None:
        with target.open("r+b") as stream:
            _store(stream, content)
            stream.truncate()

    with _overwriting, target.open("r+b") as locked:
        if sys.platform != "win32":
            fcntl.flock(locked, fcntl.LOCK_EX)  # against other processes
        old = locked.read()
        try:
            put(data)
        except BaseException:
            put(old)
            raise


def _store(stream: BinaryIO, data: bytes) -> None:
    stream.write(data)
    stream.flush()
    os.fsync(stream.fileno())
