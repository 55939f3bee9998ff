"""The miners that `compare` sets side by side."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import pm4py
from pm4py.objects.bpmn.obj import BPMN

from pm4py_bonita.conformance.comparison import Discovery, Miner, discovery_of
from pm4py_bonita.errors import OptionError
from pm4py_bonita.logs.keys import Keys
from pm4py_bonita.logs.projection import variants_of
from pm4py_bonita.logs.variants import Variants
from pm4py_bonita.mining.miner import mine
from pm4py_bonita.mining.options import Options
from pm4py_bonita.model.convert import to_bpmn


def miners_for(variants: Variants) -> dict[str, Miner]:
    """Both variants and the paper's peers, each with its default settings."""
    return {
        "Bonita (tuned)": partial(_bonita, "tuned", variants),
        "Bonita (classic)": partial(_bonita, "classic", variants),
        "Split Miner": pm4py.discover_bpmn_split_miner,
        "Inductive Miner": pm4py.discover_bpmn_inductive,
        "Heuristics Miner": heuristics_miner,
    }


def further_miners(miners: object) -> dict[str, Miner | Discovery]:
    """The user's miners and ready models. A file is read now, so a bad one is refused at once."""
    if miners is None:
        return {}
    if not isinstance(miners, Mapping) or not all(isinstance(name, str) for name in miners):
        raise OptionError(
            "miners must map names to functions or models, as in "
            "{'Alpha': pm4py.discover_petri_net_alpha}."
        )
    return {name: each if callable(each) else discovery_of(each) for name, each in miners.items()}


def heuristics_miner(log: Any) -> BPMN:
    return pm4py.convert_to_bpmn(*pm4py.discover_petri_net_heuristics(log))


def _bonita(variant: str, original: Variants, log: Any) -> BPMN:
    """Read the log as the peers must. It has no durations, so overlaps come from the original."""
    variants = variants_of(log, Keys())
    if variants.activities == original.activities and variants.traces == original.traces:
        variants = replace(variants, overlaps=original.overlaps)
    return to_bpmn(mine(variants, Options(variant)).graph)
