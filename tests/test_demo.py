"""The simulated log, and everything that shows the package off with it."""

import re
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pm4py
import pytest
from nbclient import NotebookClient
from processes import bpmn_of_tree
from support import language

import pm4py_bonita
from pm4py_bonita.simulation import simulate_claims

ROOT = Path(__file__).parent.parent
CLAIMS = bpmn_of_tree(
    "->('Receive claim', 'Register claim', *(+('Assess damage', 'Check policy'), tau), "
    "X(->('Approve claim', +('Pay out', 'Notify customer')), 'Reject claim'), 'Close claim')"
)


def test_claims_follow_their_process_but_for_the_noise():
    assert pm4py_bonita.evaluate(simulate_claims(noise=0), CLAIMS).fitting_cases == 1
    noisy = pm4py_bonita.evaluate(simulate_claims(noise=0.2), CLAIMS)
    assert noisy.fitting_cases == pytest.approx(0.8, abs=0.04)


def test_the_seed_decides_the_log():
    assert simulate_claims(50).equals(simulate_claims(50))
    assert not simulate_claims(50).equals(simulate_claims(50, seed=1))


def test_work_is_done_in_office_hours():
    times = simulate_claims(200)["time:timestamp"].dt
    assert set(times.hour) == set(range(9, 17))
    assert set(times.day_of_week) == set(range(5))


@pytest.mark.parametrize("variant", ["tuned", "classic"])
def test_both_variants_find_the_process_in_clean_claims(variant):
    model = pm4py_bonita.discover(simulate_claims(noise=0), variant=variant)
    assert language(model, 10) == language(CLAIMS, 10)


def test_the_demo_writes_its_files_and_says_how_well_the_model_fits(tmp_path):
    command = [sys.executable, "-m", "pm4py_bonita.demo"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    files = sorted(path.relative_to(tmp_path) for path in (tmp_path / "demo").iterdir())
    assert [file.suffix for file in files] == [".bpmn", ".csv", ".html", ".svg"]
    assert all(str(file) in done.stdout for file in files)
    log = pm4py_bonita.read_log(tmp_path / "demo/claims.csv")
    net = pm4py.convert_to_petri_net(pm4py.read_bpmn(str(tmp_path / "demo/claims.bpmn")))
    fitness = pm4py.fitness_alignments(log, *net)["average_trace_fitness"]
    assert fitness > 0.99
    assert language(pm4py.read_bpmn(str(tmp_path / "demo/claims.bpmn")), 10) == language(CLAIMS, 10)
    assert f"fitness {fitness:.3f}" in done.stdout


@pytest.fixture(scope="module")
def client():
    """One kernel for all notebooks, since it takes seconds to start and to import pm4py."""
    client = NotebookClient(nbformat.v4.new_notebook(), timeout=600)
    with client.setup_kernel():
        yield client


@pytest.mark.parametrize("path", sorted(ROOT.glob("notebooks/*.ipynb")), ids=lambda path: path.stem)
def test_a_notebook_runs(path, client, tmp_path):
    notebook = nbformat.read(path, as_version=4)
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert not any(cell.outputs for cell in code), "commit notebooks without their outputs"
    if any(".draw(" in cell.source for cell in code) and not shutil.which("dot"):
        pytest.skip("the stages are drawn by Graphviz's dot")
    for model in ROOT.glob("notebooks/*.bpmn"):
        shutil.copy(model, tmp_path)
    afresh = nbformat.v4.new_code_cell(f"__import__('os').chdir({str(tmp_path)!r})\n%reset -f")
    client.nb.cells = [afresh, *code]
    for index, cell in enumerate(client.nb.cells):
        client.execute_cell(cell, index)
    shown = {kind for cell in code for output in cell.outputs for kind in output.get("data", ())}
    assert shown & {"image/svg+xml", "image/png"}


def test_the_readmes_picture_shows_todays_figures():
    def figures(svg):
        return re.findall(r"(\d+) nodes, fitness ([\d.]+), precision ([\d.]+)", svg)

    draw = runpy.run_path(ROOT / "docs/pictures.py")["loop_beside_inductive_miner"]
    ours, theirs = figures(draw())
    assert float(ours[2]) > float(theirs[2])
    assert [ours, theirs] == figures((ROOT / "docs/images/loop.svg").read_text(encoding="utf-8"))
