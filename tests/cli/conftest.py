import pytest

from pm4py_bonita.cli import main


@pytest.fixture
def bonita(capsys):
    def run(line, *more):
        capsys.readouterr()
        try:
            code = main([*line.split(), *more])
        except SystemExit as stop:
            code = stop.code
        return code, *capsys.readouterr()

    return run
