import io
import os
import subprocess
import sys
import time

import pandas as pd
import pm4py
import pytest
from processes import bpmn_of_tree
from support import frame_of

from pm4py_bonita import OptionError, compare, evaluate
from pm4py_bonita.api.compared_miners import miners_for
from pm4py_bonita.conformance.comparison import compare_miners, log_of, timed_discovery
from pm4py_bonita.conformance.worker import CallFailed, Worker
from pm4py_bonita.logs.keys import Keys
from pm4py_bonita.logs.projection import variants_of
from pm4py_bonita.logs.variants import Variants, variants_from_counts
from pm4py_bonita.simulation import simulate_claims

SCRIPT = """
import pm4py_bonita
from pm4py_bonita.simulation import simulate_claims

log = simulate_claims(100, noise=0).rename(columns={"concept:name": "step"})
print(pm4py_bonita.compare(log, activity_key="step").to_csv())
"""
PEERS = """
import os, time, pm4py

def endless(log):
    time.sleep(600 if "x" in set(log["concept:name"]) else 0)
    return pm4py.discover_bpmn_inductive(log)

def crashing(log):
    os._exit(9)

def stuck(log):
    time.sleep(600)

stuck_too, fine = stuck, pm4py.discover_bpmn_inductive

def raising(log):
    raise RecursionError("too deep")

def inclusive(log):
    return pm4py.convert_to_bpmn(pm4py.parse_process_tree("O('x', 'y')"))
"""


def test_a_plain_script_gets_a_row_for_every_miner(tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT)
    done = subprocess.run([sys.executable, "script.py"], cwd=tmp_path, capture_output=True)
    assert done.returncode == 0, done.stderr
    table = pd.read_csv(io.BytesIO(done.stdout), index_col="miner")
    assert [name.split()[0] for name in table.index] == [
        *("Bonita", "Bonita", "Split", "Inductive", "Heuristics")
    ]
    assert (table.seconds > 0).all()
    assert table.loc["Bonita (tuned)", "fitness"] == 1
    log = simulate_claims(100, noise=0)
    expected = evaluate(log, pm4py.discover_bpmn_inductive(log))
    assert table.loc["Inductive Miner", "precision"] == pytest.approx(expected.precision)


def test_a_peer_that_fails_gets_a_row_that_says_so(tmp_path, monkeypatch):
    (tmp_path / "failing_peers.py").write_text(PEERS)
    monkeypatch.syspath_prepend(tmp_path)
    import failing_peers

    def compared(names, timeout):
        miners = {name: getattr(failing_peers, name) for name in names}
        return compare_miners(variants_from_counts({("x", "y"): 2}), miners, "alignments", timeout)

    table = pd.concat(
        [compared(["crashing", "endless"], 0.1), compared(["raising", "inclusive", "fine"], 60)]
    )
    assert table.problem.tolist() == [
        "mining crashed with exit code 9, perhaps for lack of memory",
        "mining was stopped after 0.1 s",
        "mining failed with RecursionError: too deep",
        "",
        "",
    ]
    assert table.fitness.notna().tolist() == [False] * 3 + [True] * 2
    # After x, the model may also end, and it may begin with y: three of five moves are taken.
    assert table.loc["inclusive", ["fitness", "precision"]].tolist() == [1, pytest.approx(0.6)]

    # In its warm-up. The miner after one that was stopped still gets its turn.
    monkeypatch.setattr("pm4py_bonita.conformance.comparison.SECONDS_TO_START", 0.1)
    table = compared(["stuck", "stuck_too"], 0.1)
    assert table.problem.tolist() == ["mining was stopped after 0.2 s"] * 2


@pytest.mark.skipif(os.name != "posix", reason="asks after a process with signal 0")
def test_a_call_that_overruns_is_really_stopped():
    with Worker() as worker:
        process = worker.call(os.getpid, timeout=None)
        with pytest.raises(CallFailed, match="stopped"):
            worker.call(time.sleep, 600, timeout=0.1)
        with pytest.raises(ProcessLookupError):
            os.kill(process, 0)
        assert worker.call(print, "not an answer", timeout=float("inf")) is None
        assert worker.call(divmod, 7, 2, timeout=None) == (3, 1)


def test_what_prints_as_python_starts_does_no_harm(tmp_path, monkeypatch, capfd):
    (tmp_path / "sitecustomize.py").write_text("print('Welcome', flush=True)")
    monkeypatch.syspath_prepend(tmp_path)
    with Worker() as worker:
        assert worker.call(eval, "'sitecustomize' in __import__('sys').modules", timeout=60)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("start", "words"),
    [("import time; time.sleep(600)", "stopped after 0.1 s"), ("import os; os._exit(3)", "code 3")],
)
def test_a_process_that_never_gets_ready_is_given_up(start, words, tmp_path, monkeypatch):
    (tmp_path / "sitecustomize.py").write_text(start)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(
        "pm4py_bonita.conformance.worker.SECONDS_TO_START", 60 if "3" in words else 0.1
    )
    with Worker() as worker, pytest.raises(CallFailed, match=words):
        worker.call(len, bytes(10**7), timeout=None)


def test_the_process_ends_with_its_caller():
    with Worker() as worker:
        worker.call(os.getpid, timeout=None)
        worker._pipe.send((time.sleep, (600,)))
        worker._lifeline.close()  # as the system does when the caller is killed
        assert worker._process.wait(60) == 0


@pytest.mark.parametrize("counts", [{("a", "b"): 11, ("NA",): 2}, {("a",): 2, (): 1}])
def test_the_miners_get_the_users_cases(counts):
    variants = variants_from_counts(counts)
    assert variants_of(log_of(variants), Keys()) == variants


def test_our_variants_get_the_overlaps_too():
    variants = Variants(("a", "b"), ((0, 1),), (20,), {(0, 1): 20})
    found = timed_discovery(miners_for(variants)["Bonita (classic)"], variants)
    assert found.nodes == len(bpmn_of_tree("+('a', 'b')").get_nodes())


@pytest.mark.parametrize(
    "options", [{"timeout": 0}, {"timeout": "1"}, {"timeout": float("nan")}, {"method": "x"}]
)
def test_bad_options_are_named(options):
    with pytest.raises(OptionError, match=next(iter(options))):
        compare(frame_of(["a"]), **options)
