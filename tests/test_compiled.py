"""The compile cache may fail in any way, and kernels give the same model compiled or not."""

import os
import subprocess
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import variants_with

from pm4py_bonita import compiled
from pm4py_bonita.mining.miner import mine

KERNEL = """
from __future__ import annotations
from pm4py_bonita.compiled import kernel, kernels_ready
from pm4py_bonita.progress import announcing_waits

@kernel
def double(number: int) -> int:
    return 2 * number

def main(is_small=False):
    with announcing_waits(), kernels_ready(__name__, is_small):
        print(double(21))
"""
FULL_DISK = """
import errno, numba.core.caching as caching
def refuse(self, path):
    raise OSError(errno.ENOSPC, "No space left on device")
caching.IndexDataCacheFile._open_for_write = refuse
"""
NO_FOLDER = """
import numba.core.caching as caching
caching.CacheImpl._locator_classes = []
"""
COLD, WARM = [compiled.COMPILING, "42"], ["42"]


@pytest.fixture
def run(tmp_path):
    (tmp_path / "doubling.py").write_text(KERNEL)

    def lines_of(before="", code="import doubling; doubling.main()"):
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        command = [sys.executable, "-c", f"{before}\n{code}"]
        done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True)
        assert done.returncode == 0, done.stderr
        return (done.stderr + done.stdout).decode().splitlines()

    return lines_of


def zeroed_in_the_middle(content):
    third = len(content) // 3
    return content[:third] + bytes(third) + content[2 * third :]


def test_a_damaged_cache_is_made_anew(run, tmp_path):
    assert run("import pm4py_bonita.mining.miner") == COLD  # whose kernels are not compiled
    damages = {"nbc": zeroed_in_the_middle, "nbi": lambda _: b"", "sha256": lambda _: b""}
    for suffix, damage in damages.items():
        (file,) = tmp_path.glob(f"cache/*/*.{suffix}")
        file.write_bytes(damage(file.read_bytes()))
        assert run() == COLD
    assert run() == WARM


def test_numbas_private_loader_still_spares_importing_the_compiler(run):
    code = "import sys, doubling; doubling.main(); print('numba.np.linalg' in sys.modules)"
    assert run(code=code) == [*COLD, "True"]
    assert run(code=code) == [*WARM, "False"]


def test_numba_still_heeds_its_private_options():
    import numba
    import numpy as np

    def allocate(size):
        return np.empty(size)

    divide = numba.njit(**compiled._OPTIONS)(lambda a, b: a / b)  # an unknown option raises
    assert divide(1.0, 0.0) == float("inf")
    assert "cfunc" not in divide.inspect_llvm(divide.signatures[0])
    with pytest.raises(numba.TypingError, match="array passed into the function"):
        numba.njit(**compiled._OPTIONS)(allocate)(1)


def test_a_change_in_numba_is_not_passed_over(run):
    with pytest.raises(AssertionError, match=r"AttributeError.*_load_overload"):
        run("import numba.core.caching as caching; del caching.Cache._load_overload")


def test_kernels_run_with_the_compiler_turned_off(run):
    assert run("import os; os.environ['NUMBA_DISABLE_JIT'] = '1'") == WARM


def test_a_cache_that_cannot_be_written_is_done_without(run, tmp_path):
    assert run(FULL_DISK) == run(NO_FOLDER) == COLD
    run()
    next(tmp_path.glob("cache/*/*.nbi")).write_bytes(b"")
    assert run(FULL_DISK) == COLD


def test_a_small_job_that_drags_on_is_loaded_and_then_compiled(run):
    code = """
import doubling, pm4py_bonita.compiled as compiled
compiled._SECONDS_TO_LOAD, compiled.time.thread_time = 1, iter(range(99)).__next__
for _ in range({calls}):
    doubling.main(is_small=True)
print(len(compiled._machine_code))
"""
    assert run(code=code.format(calls=1)) == ["42", "0"]
    assert run(code=code.format(calls=6)) == [compiled.COMPILING, *["42"] * 6, "1"]
    assert run(code=code.format(calls=1)) == ["42", "1"]


def test_a_textbook_log_needs_no_numba(run):
    code = """
import sys
from pm4py_bonita.logs.variants import variants_from_counts
from pm4py_bonita.mining.miner import mine
mined = mine(variants_from_counts({tuple("abcd"): 3, tuple("acbd"): 2, tuple("aed"): 1}))
print(len(mined.graph.nodes), "numba" in sys.modules)
"""
    assert run(code=code) == ["11 False"]


@settings(max_examples=8)
@given(st.lists(st.text("abcde", max_size=5), min_size=1, max_size=4), st.integers(1, 30))
def test_the_model_is_the_same_compiled_or_not(traces, times):
    variants = variants_with([*traces, *["abcde", "acbde"] * times])
    with compiled.kernels_ready("pm4py_bonita.mining", is_small=False):
        with_machine_code = mine(variants)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(compiled, "_plain_seconds", -float("inf"))
        patch.setattr(compiled, "_machine_code", {})
        assert mine(variants) == with_machine_code
        assert not compiled._machine_code
