"""Turns a log into variants and runs the miner, for every public call that discovers."""

from __future__ import annotations

from typing import Any

from pm4py_bonita.logs.keys import Keys
from pm4py_bonita.logs.projection import variants_of
from pm4py_bonita.mining.little_order import warn_of_little_order
from pm4py_bonita.mining.mined import Mined
from pm4py_bonita.mining.miner import mine
from pm4py_bonita.mining.options import Options
from pm4py_bonita.progress import progress_bar


def mine_log(log: Any, options: Options, keys: Keys) -> Mined:
    variants = variants_of(log, keys)
    if options.variant == "tuned":
        warn_of_little_order(variants)
    with progress_bar("mining", total=1.0) as advance:
        return mine(variants, options, advance)
