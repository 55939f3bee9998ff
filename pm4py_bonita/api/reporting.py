"""The report, and its slider: the models that `coverage` gives, around the one asked for."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from decimal import ROUND_DOWN, Decimal
from itertools import count

from pm4py_bonita.analysis.differences import difference_table
from pm4py_bonita.analysis.headlines import headlines_of
from pm4py_bonita.api.outputs import MinerRun, Outputs
from pm4py_bonita.conformance.main_paths import coarser_models
from pm4py_bonita.mining.mined import Mined, Rung
from pm4py_bonita.mining.options import Options
from pm4py_bonita.report.page import Cover, page_of
from pm4py_bonita.report.sections.findings import Findings
from pm4py_bonita.report.stops import Stop

_NEARLY_ALL = 0.95  # of the cases fit; no more detail is looked for
_ALL_BUT_A_FEW = 0.98  # the same, where the model that was asked for has nearly all
_MOST_FLOWS = 400  # nobody reads a larger model, and it takes long to lay out
_COARSER, _FINER = 3, 2  # stops on either side, at most

_Share = tuple[float, Rung]  # a `coverage`, and the model that it gives


def report_of(outputs: Outputs, cover: Cover) -> bytes:
    """The page of a given model has that model alone, and no slider."""
    found = outputs.discovery
    stops = _stops_around(outputs, found) if found else [outputs.stop(is_default=True)]
    tables, drivers = outputs.tables, outputs.drivers
    differences = difference_table(tables)
    headlines = headlines_of(tables, drivers, differences, is_given=found is None)
    return page_of(tables.log, stops, cover, Findings(headlines, drivers, differences))


def _stops_around(asked: Outputs, found: MinerRun) -> Iterator[Stop]:
    """From the main path to nearly every case. At each stop, more cases fit than at the last."""
    fitting, options = asked.tables.fitting_share, found.options
    if options.variant == "classic":
        yield from _main_paths(asked)
    enough = _NEARLY_ALL if fitting < _NEARLY_ALL else _ALL_BUT_A_FEW
    shares = list(_shares(found.mined.ladder(), max(enough, fitting)))

    def stop_at(share: float, rung: Rung) -> Stop:
        own = replace(options, noise_threshold=None, coverage=share)
        return asked.of_other(rung.mined()).stop(_call(own, asked))

    coarser = [each for each in shares if each[1].coverage < fitting]
    finer = [each for each in shares if each[1].coverage > fitting]
    yield from (stop_at(*each) for each in _spread(coarser, fitting, _COARSER))
    yield asked.stop(_call(options, asked), is_default=True)
    yield from (stop_at(*each) for each in _spread(finer[::-1], fitting, _FINER)[::-1])


def _shares(ladder: Iterable[Rung], enough: float) -> Iterator[_Share]:
    """Each rung that some share leads to, with the share that has the fewest digits."""
    below = -1.0
    for rung in ladder:
        if len(rung.graph.flows) > _MOST_FLOWS:
            return
        if rung.coverage > below:
            exact = Decimal(repr(rung.coverage))
            cut = (float(exact.quantize(Decimal(10) ** -digits, ROUND_DOWN)) for digits in count(2))
            yield next(share for share in cut if share > below), rung
            below = rung.coverage
        if below >= enough:
            return


def _spread(shares: Sequence[_Share], towards: float, most: int) -> list[_Share]:
    """The first, and others at even steps of coverage from it."""
    if not shares:
        return []
    first = shares[0][1].coverage
    aims = (first + (towards - first) * step / most for step in range(most))
    nearest = (min(shares, key=lambda each: abs(each[1].coverage - aim)) for aim in aims)
    return list(dict(nearest).items())


def _call(options: Options, outputs: Outputs) -> str:
    given = (
        f", {name}={list(value) if name == 'keep' else value!r}"
        for name, value in vars(options).items()
        if value != getattr(Options, name)
    )
    endings = list(outputs.aligned.variants.finished_by)
    return f"discover(log{''.join(given)}{f', finished_by={endings!r}' if endings else ''})"


def _main_paths(asked: Outputs) -> Iterator[Stop]:
    """The classic variant takes no `coverage`, so its model is cut down instead."""
    fitting = -1.0
    for graph in coarser_models(asked.aligned):
        outputs = asked.of_other(Mined(graph, frozenset(), frozenset()))
        if fitting < outputs.tables.fitting_share < asked.tables.fitting_share:
            fitting = outputs.tables.fitting_share
            yield replace(outputs.stop(), reasons=None)
