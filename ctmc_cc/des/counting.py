"""What the detailed simulator counts when something happens to a call or an agent."""

import numpy as np

from ctmc_cc.compiler import inline
from ctmc_cc.des.state import Floor, Record, Script


@inline
def count(floor: Floor, script: Script, span: int, column: int, amount: float) -> None:
    """Add to a counter of the period that a span belongs to."""
    period = script.spans[span].period
    floor.counters[floor.now.day, floor.now.staffing, period, np.uint32(column)] += amount


@inline
def _spread(
    floor: Floor, script: Script, column: int, span: int, during: tuple[float, float]
) -> None:
    """Share a stretch of time that begins in `span` among the spans that it crosses."""
    start, end = during
    while end > script.spans[span].end:
        count(floor, script, span, column, script.spans[span].end - start)
        start = script.spans[span].end
        span = np.uint32(span + 1)
    if span < len(script.spans) - 1:
        count(floor, script, span, column, end - start)


@inline
def count_answer(floor: Floor, script: Script, number: int, call: Record, end: float) -> None:
    """A call is answered now over link `number`, and will be over at `end`."""
    columns, now, link = floor.columns, floor.now, floor.links[number]
    if columns.full:
        count(floor, script, call.span, columns.served + number, 1.0)
        _spread(floor, script, columns.busy + link.group, now.span, (now.time, end))


@inline
def count_wait(floor: Floor, script: Script, k: int, call: Record) -> None:
    """A call that waited is answered now."""
    columns, wait = floor.columns, floor.now.time - call.arrived
    for j in range(columns.thresholds):
        late = wait > script.thresholds[k, j]
        count(floor, script, call.span, columns.late + k * columns.thresholds + j, late)
    if columns.full:
        count(floor, script, call.span, columns.wait + k, wait)
        _spread(floor, script, columns.queued + k, call.span, (call.arrived, floor.now.time))


@inline
def count_abandonment(floor: Floor, script: Script, k: int, call: Record) -> None:
    """A call hung up at its deadline."""
    columns, wait = floor.columns, call.deadline - call.arrived
    count(floor, script, call.span, columns.abandoned + k, 1.0)
    for j in range(columns.thresholds):
        early = wait <= script.thresholds[k, j]
        count(floor, script, call.span, columns.early + k * columns.thresholds + j, early)
    if columns.full:
        _spread(floor, script, columns.queued + k, call.span, (call.arrived, call.deadline))
