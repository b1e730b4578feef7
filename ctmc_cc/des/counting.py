"""What the detailed simulator counts when something happens to a call or an agent."""

from typing import Any

from ctmc_cc.des.state import Floor, Record, Script
from ctmc_cc.jit.compiler import inline, signed, subroutine, unsigned


@inline
def row_of(floor: Floor, script: Script, span: int) -> int:
    """Where the counters of a span begin."""
    return floor.now.first_row + script.spans[span].period * floor.columns.size


@inline
def count(floor: Any, row: int, column: int, amount: float) -> None:
    """Add to one counter, of either kernel's floor."""
    floor.counters[unsigned(row + column)] += amount


@subroutine
def _spread(floor: Floor, script: Script, column: int, span: int, start: float, end: float) -> None:
    """Share a stretch of time that begins in `span` among the spans that it crosses."""
    while span < len(script.spans) - 1 and start < end:
        edge = min(script.spans[span].end, end)
        count(floor, row_of(floor, script, span), column, edge - start)
        start, span = edge, span + 1


@inline
def count_answer(floor: Floor, script: Script, number: int, call: Record, end: float) -> None:
    """A call is answered now over link `number`, and will be over at `end`."""
    columns, now = floor.columns, floor.now
    if columns.full:
        count(floor, call.row, columns.served + number, 1.0)
        busy = columns.busy + floor.links[number].group
        if end <= now.span_end:
            count(floor, now.row, busy, end - now.time)
        else:
            _spread(floor, script, busy, signed(now.span), now.time, end)


@inline
def _count_queued(floor: Floor, script: Script, k: int, call: Record, end: float) -> None:
    queued = floor.columns.queued + k
    if end <= script.spans[call.span].end:
        count(floor, call.row, queued, end - call.arrived)
    else:
        _spread(floor, script, queued, signed(call.span), call.arrived, end)


@inline
def count_wait(floor: Floor, script: Script, k: int, call: Record) -> None:
    """A call that waited is answered now."""
    columns, wait = floor.columns, floor.now.time - call.arrived
    for j in range(columns.thresholds):
        late = wait > script.thresholds[k, j]
        count(floor, call.row, columns.late + k * columns.thresholds + j, late)
    if columns.full:
        count(floor, call.row, columns.wait + k, wait)
        _count_queued(floor, script, k, call, floor.now.time)


@inline
def count_abandonment(floor: Floor, script: Script, k: int, call: Record) -> None:
    """A call hung up at its deadline."""
    columns, wait = floor.columns, call.deadline - call.arrived
    count(floor, call.row, columns.abandoned + k, 1.0)
    for j in range(columns.thresholds):
        early = wait <= script.thresholds[k, j]
        count(floor, call.row, columns.early + k * columns.thresholds + j, early)
    if columns.full:
        _count_queued(floor, script, k, call, call.deadline)
