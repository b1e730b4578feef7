"""The detailed simulator's day: span by span, event by event."""

from ctmc_cc import rng
from ctmc_cc.des import calendar, events, queues, times
from ctmc_cc.des.counting import count, row_of
from ctmc_cc.des.state import Floor, Record, Script
from ctmc_cc.jit.compiler import inline, subroutine, unsigned
from ctmc_cc.jit.reference import by_reference
from ctmc_cc.stats.counters import Days

_DETAILED = -2  # a substream that the chain never uses, so the engines are independent


def run_days(floor: Floor, script: Script, days: Days) -> None:
    """Simulate each staffing on each day. Stops early with `now.overflow` set."""
    floor, script = by_reference(floor), by_reference(script)
    now = floor.now
    for day in range(len(days.keys)):
        for staffing in range(len(script.agents)):
            now.staffing, now.busyness = staffing, days.busyness[day]
            _empty(floor, rng.bits(days.keys[day], _DETAILED))
            for span in range(len(script.spans)):
                now.span = span
                _open_span(floor, script)
                _run_span(floor, script)
                if now.overflow:
                    return
                _close_span(floor, script)
            now.first_row = now.row + floor.columns.size  # the time after closing has the last row


@inline
def _empty(floor: Floor, key: rng.Key) -> None:
    floor.now.time = floor.now.held = 0
    calendar.clear(floor.arrivals)
    calendar.clear(floor.endings)
    for k in range(len(floor.queues)):
        queue = floor.queues[k]
        queue.key = rng.bits(key, k)
        queue.head = queue.tail = 0
        queue.owed = rng.exponential(queue.key, times.NEXT_GAP)
    for group in floor.groups:
        group.busy = 0
    for seat in range(len(floor.free_seats)):
        floor.free_seats[seat] = seat


@subroutine
def _open_span(floor: Floor, script: Script) -> None:
    now = floor.now
    now.span_start, now.span_end = now.time, script.spans[now.span].end
    now.row = row_of(floor, script, now.span)
    for k in range(len(floor.queues)):
        queue = floor.queues[k]
        queue.mean_gap = script.demand[now.span, k].mean_gap / now.busyness
        gap = queue.owed * queue.mean_gap if queue.mean_gap < calendar.NEVER else calendar.NEVER
        calendar.schedule(floor.arrivals, unsigned(k), now.time + gap)
    for i in range(len(floor.groups)):
        group = floor.groups[i]
        group.agents = script.agents[now.staffing, now.span, i]
        while group.busy < group.agents:
            number = queues.choose_link(floor, script, group)
            if number == queues.NO_LINK:
                break
            events.answer_waiting(floor, script, unsigned(number), events.take_seat(floor, group))


@subroutine
def _run_span(floor: Floor, script: Script) -> None:
    while not floor.now.overflow:
        if calendar.is_sooner(floor.arrivals, floor.endings):
            k = calendar.first(floor.arrivals)
            if not _advance(floor.now, floor.arrivals.times[k]):
                return
            events.arrive(floor, script, k)
        else:
            seat = calendar.first(floor.endings)
            if not _advance(floor.now, floor.endings.times[seat]):
                return
            events.finish(floor, script, seat)


@inline
def _advance(now: Record, time: float) -> bool:
    """Move on to this time, if it is within the span."""
    if time >= now.span_end:
        return False
    # A calendar ignores a time's last bits, and so may swap two all but simultaneous events.
    now.time = max(now.time, time)
    return True


@subroutine
def _close_span(floor: Floor, script: Script) -> None:
    now = floor.now
    now.time = now.span_end
    if now.time == calendar.NEVER:
        # Whoever is left hangs up in the end, even a patient caller whom nobody can answer.
        for k in range(len(floor.queues)):
            queues.purge(floor, script, unsigned(k))
        return
    for k in range(len(floor.queues)):
        # Keeping what is left of the gap makes arrivals a time change of one Poisson process.
        queue = floor.queues[k]
        if queue.mean_gap < calendar.NEVER:
            queue.owed = max(floor.arrivals.times[k] - now.time, 0.0) / queue.mean_gap
    if floor.columns.full:
        for i in range(len(floor.groups)):
            present = max(floor.groups[i].agents, floor.groups[i].busy)
            seconds = present * (now.time - now.span_start)
            count(floor, now.row, floor.columns.staffed + i, seconds)
