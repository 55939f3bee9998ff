import time

from pm4py_bonita import progress


def test_a_bar_shows_during_one_long_step(monkeypatch, capsys):
    monkeypatch.setattr(progress, "_are_bars_on", lambda: True)
    monkeypatch.setattr(progress, "QUIET_SECONDS", 0.01)
    shown = ""
    with progress.progress_bar("aligning", 1):
        for _ in range(3000):
            time.sleep(0.01)
            if shown := capsys.readouterr().err:
                break
    assert "aligning:   0%" in shown
