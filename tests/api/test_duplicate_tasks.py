"""The option `duplicate_tasks`, in each call that mines."""

from functools import partial

import pytest
from support import frame_of, outline, tasks_of

from pm4py_bonita import OptionError, discover, discover_petri_net_bonita, explain, write_report
from pm4py_bonita.cli import main
from pm4py_bonita.mining import miner

LOG = frame_of(["anbcnd"] * 50)
CALLS = [discover, discover_petri_net_bonita, explain, partial(write_report, path="report.html")]


@pytest.fixture
def passed(monkeypatch, tmp_path):
    """The values of the option that reach the miner."""
    values, mine_tuned = [], miner.mine_tuned
    monkeypatch.chdir(tmp_path)

    def spy(variants, options, advance):
        values.append(options.duplicate_tasks)
        return mine_tuned(variants, options, advance)

    monkeypatch.setattr(miner, "mine_tuned", spy)
    return values


@pytest.mark.parametrize("call", CALLS)
def test_each_call_checks_the_option_and_passes_it_on(call, passed):
    with pytest.raises(OptionError, match="duplicate_tasks must be True or False, not 'no'"):
        call(LOG, duplicate_tasks="no")
    call(LOG)
    call(LOG, duplicate_tasks=False)
    assert passed == [True, False]


def test_the_command_has_a_flag(passed):
    LOG.to_csv("log.csv", index=False)
    for flags in ([], ["--no-duplicate-tasks"]):
        assert main(["discover", "log.csv", "-o", "model.bpmn", *flags]) == 0
    assert passed == [True, False]


def test_false_keeps_one_task_for_each_activity():
    assert tasks_of(discover(LOG, duplicate_tasks=False)) == list("abcdn")


def test_classic_takes_either_value():
    models = [discover(LOG, variant="classic", duplicate_tasks=value) for value in (True, False)]
    assert outline(models[0]) == outline(models[1])
