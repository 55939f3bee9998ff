"""How near the default search comes to the best model that far more work finds."""

from __future__ import annotations

import sys

import pandas as pd

from pm4py_bonita.logs.keys import Keys
from pm4py_bonita.logs.projection import variants_of
from pm4py_bonita.mining.options import Options
from pm4py_bonita.mining.tuned.miner import best_candidate
from pm4py_bonita.mining.tuned.search.candidate import Work

TIMES_THE_WORK = 20


def gaps(logs: dict[str, pd.DataFrame]) -> pd.DataFrame:
    """The long search has no other end than its work, so it spends all of that."""
    rows = []
    for name, log in logs.items():
        variants, usual = variants_of(log, Keys()), Work()
        default = best_candidate(variants, Options(), usual)
        long = Work(most=TIMES_THE_WORK * usual.spent, effort=float("inf"))
        best = best_candidate(variants, Options(), long)
        rows.append(
            {
                "log": name,
                "bits": default.bits / variants.cases,
                "best_bits": min(best.bits, default.bits) / variants.cases,
                "times_the_work": long.spent / usual.spent,
            }
        )
        print(f"{name}: {default.bits:,.0f} bits against {best.bits:,.0f}", file=sys.stderr)
    return pd.DataFrame(rows)
