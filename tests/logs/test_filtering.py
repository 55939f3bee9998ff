import pandas as pd
import pm4py
import pytest
from log_support import counted
from pm4py.objects.log.obj import Trace
from support import frame_of

from pm4py_bonita import filter_rare_variants
from pm4py_bonita.errors import BonitaWarning, OptionError
from pm4py_bonita.logs.keys import ACTIVITY, CASE_ID, LIFECYCLE, TIMESTAMP

LOG = frame_of(["ab"] * 83 + ["ac"] * 10 + ["ad", "ae"] * 2 + ["af", "ag", "ah"])
COMMON = {"a b": 83, "a c": 10}


@pytest.mark.parametrize(
    ("share", "cases"), [(0, 100), (0.01, 97), (0.03, 97), (0.05, 93), (0.07, 93), (0.08, 83)]
)
def test_whole_frequency_classes_go_until_the_share_is_reached(share, cases):
    assert filter_rare_variants(LOG, share)[CASE_ID].nunique() == cases


def test_the_most_frequent_variants_always_stay():
    with pytest.warns(BonitaWarning, match="would drop them all"):
        assert counted(filter_rare_variants(LOG, 0.5)) == {"a b": 83}


def test_a_variant_takes_in_the_lifecycle():
    log = frame_of(["a"] * 10).assign(**{LIFECYCLE: ["complete"] * 9 + ["withdraw"]})
    assert len(filter_rare_variants(log)) == 9


def test_rows_keep_their_order_index_and_columns_under_any_keys():
    names = {CASE_ID: "case", ACTIVITY: "what", TIMESTAMP: "when"}
    log = LOG.rename(columns=names).assign(cost=1).sample(frac=1, random_state=0)
    with pytest.warns(BonitaWarning, match="sorted"):
        kept = filter_rare_variants(
            log, case_id_key="case", activity_key="what", timestamp_key="when"
        )
    pd.testing.assert_frame_equal(kept, log[log.index < 186])


@pytest.mark.parametrize("convert", [pm4py.convert_to_event_log, pm4py.convert_to_event_stream])
def test_pm4py_logs_come_back_as_they_came_and_share_no_event(convert):
    log = convert(LOG)
    log.attributes["source"] = "test"
    kept = filter_rare_variants(log)
    assert (type(kept), kept.attributes["source"], counted(kept)) == (type(log), "test", COMMON)
    (kept[0][0] if isinstance(kept[0], Trace) else kept[0])[ACTIVITY] = "changed"
    assert counted(log) == counted(LOG)


def test_frequent_empty_traces_stay():
    log = pm4py.convert_to_event_log(LOG)
    for _ in range(10):
        log.append(Trace())
    assert counted(filter_rare_variants(log)) == COMMON | {"": 10}


@pytest.mark.parametrize("lazy", [False, True])
def test_polars_frames_come_back_as_they_came(lazy):
    log = pytest.importorskip("polars").from_pandas(LOG)
    log = log.lazy() if lazy else log
    kept = filter_rare_variants(log)
    assert (type(kept), counted(kept)) == (type(log), COMMON)


@pytest.mark.parametrize("share", [-0.1, 1, 5, float("nan"), "0.05", None])
def test_a_share_out_of_range_is_refused(share):
    with pytest.raises(OptionError, match="share"):
        filter_rare_variants(LOG, share)
