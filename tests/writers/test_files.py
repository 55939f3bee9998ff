import errno
import os
import tempfile
import threading
from pathlib import Path
from unittest.mock import Mock

import pytest

from pm4py_bonita.api.export import write_report
from pm4py_bonita.cli import commands, main
from pm4py_bonita.writers import files
from pm4py_bonita.writers.files import check_writable, write_whole


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch):
    def fail(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    path = tmp_path / "model.bpmn"
    path.write_bytes(b"old")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(OSError, match=r"No space left.*model\.bpmn"):
        write_whole(path, b"new")
    assert [(file.name, file.read_bytes()) for file in tmp_path.iterdir()] == [(path.name, b"old")]


def test_a_link_and_the_permissions_of_the_old_file_are_kept(tmp_path):
    real, link = tmp_path / "real", tmp_path / "link"
    real.write_bytes(b"old")
    real.chmod(0o640)
    link.symlink_to(real)
    write_whole(link, b"new")
    assert link.is_symlink()
    assert (real.read_bytes(), real.stat().st_mode & 0o777) == (b"new", 0o640)


def test_a_path_that_cannot_be_a_file_names_the_fix(tmp_path):
    with pytest.raises(FileNotFoundError, match="create it first"):
        write_whole(tmp_path / "missing" / "model.bpmn", b"")
    with pytest.raises(IsADirectoryError, match="name a file"):
        write_whole(tmp_path, b"")


@pytest.fixture
def folder():
    """A folder of a user whom permissions bind, which root is not."""
    is_root = hasattr(os, "geteuid") and os.geteuid() == 0
    if is_root:
        os.seteuid(65534)
    try:
        with tempfile.TemporaryDirectory() as name:
            yield Path(name)
    finally:
        if is_root:
            os.seteuid(0)


def test_a_read_only_file_is_not_written_over(folder):
    (path := folder / "model.bpmn").write_bytes(b"old")
    path.chmod(0o444)
    with pytest.raises(PermissionError, match=r"model\.bpmn"):
        write_whole(path, b"new")
    assert path.read_bytes() == b"old"


def test_a_writable_file_in_a_read_only_folder_is_written(folder):
    (path := folder / "model.bpmn").write_bytes(b"old and long")
    folder.chmod(0o555)
    write_whole(path, b"new")
    assert path.read_bytes() == b"new"


def test_a_failed_write_in_a_read_only_folder_leaves_the_old_content(folder, monkeypatch):
    (path := folder / "model.bpmn").write_bytes(b"old")
    folder.chmod(0o555)
    monkeypatch.setattr(os, "fsync", Mock(side_effect=[OSError(errno.ENOSPC, "No space"), None]))
    with pytest.raises(OSError, match="No space"):
        write_whole(path, b"new and long")
    assert path.read_bytes() == b"old"


def test_writers_in_a_read_only_folder_take_turns(folder, monkeypatch):
    (path := folder / "model.bpmn").write_bytes(b"old")
    folder.chmod(0o555)
    rival, store = threading.Thread(target=write_whole, args=(path, b"the longer")), files._store

    def store_and_let_the_rival_in(stream, data):
        store(stream, data)
        if data == b"short":
            rival.start()
            rival.join(0.3)  # without a lock it writes now, and is then truncated

    monkeypatch.setattr(files, "_store", store_and_let_the_rival_in)
    write_whole(path, b"short")
    rival.join()
    assert path.read_bytes() == b"the longer"


def test_a_read_only_folder_is_refused_before_the_log_is_read(folder, monkeypatch, capsys):
    check_writable(folder / "report.html")
    assert not list(folder.iterdir())
    folder.chmod(0o555)
    log, report = str(folder / "missing.csv"), str(folder / "report.html")
    with pytest.raises(PermissionError, match=r"choose another.*report\.html"):
        write_report(log, report)
    monkeypatch.setattr(commands, "_open", Mock(side_effect=AssertionError))
    assert main(["discover", log, "-o", report]) != 0
    assert "choose another" in capsys.readouterr().err
