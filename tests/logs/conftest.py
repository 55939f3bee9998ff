import warnings

import pytest

from pm4py_bonita.errors import BonitaWarning


@pytest.fixture(autouse=True)
def doubts_must_be_expected():
    with warnings.catch_warnings():
        warnings.simplefilter("error", BonitaWarning)
        yield


@pytest.fixture
def saved(tmp_path):
    """Writes text or bytes to a file, and gives its path."""

    def save(content, name="log.csv"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save
