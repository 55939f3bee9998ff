import errno
import os

import pytest

from pm4py_bonita.writers.files import write_whole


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
