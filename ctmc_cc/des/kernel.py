"""The detailed simulator's day: span by span, event by event."""

import numpy as np

from ctmc_cc import rng
from ctmc_cc.compiler import inline, subroutine
from ctmc_cc.des import calendar, events, queues, times
from ctmc_cc.des.counting import count
from ctmc_cc.des.state import Floor, Script
from ctmc_cc.stats.counters import Days

_DETAILED = -2  # a substream that the chain never uses, so the engines are independent


def run_days(floor: Floor, script: Script, days: Days) -> None:
    """Simulate each staffing on each day. Stops early with `now.overflow` set."""
    now = floor.now
    for day in range(len(days.keys)):
        for staffing in range(len(script.agents)):
            now.day, now.staffing, now.busyness = day, staffing, days.busyness[day]
            _empty(floor, rng.bits(days.keys[day], _DETAILED))
            for span in range(len(script.spans)):
                now.span = span
                _open_span(floor, script)
                _run_span(floor, script)
                if now.overflow:
                    return
                _close_span(floor, script)


@inline
def _empty(floor: Floor, key: rng.Key) -> None:
    floor.now.time = floor.now.held = 0
    calendar.clear(floor.calendar)
    for k in range(len(floor.queues)):
        queue = floor.queues[k]
        queue.key = rng.bits(key, k)
        queue.count = queue.head = queue.tail = 0
        queue.owed = rng.exponential(rng.bits(queue.key, queue.count), times.NEXT_GAP)
    for group in floor.groups:
        group.busy = 0
    for seat in range(len(floor.free_seats)):
        floor.free_seats[seat] = seat


@subroutine
def _open_span(floor: Floor, script: Script) -> None:
    now = floor.now
    now.span_start, now.span_end = now.time, script.spans[now.span].end
    for k in range(len(floor.queues)):
        queue = floor.queues[k]
        queue.mean_gap = script.demand[now.span, k].mean_gap / now.busyness
        gap = queue.owed * queue.mean_gap if queue.mean_gap < calendar.NEVER else calendar.NEVER
        calendar.schedule(floor.calendar, np.uint32(k), now.time + gap)
    for i in range(len(floor.groups)):
        group = floor.groups[i]
        group.agents = script.agents[now.staffing, now.span, i]
        while group.busy < group.agents:
            number = queues.choose_link(floor, script, group)
            if number == queues.NO_LINK:
                break
            events.answer_waiting(floor, script, np.uint32(number), events.take_seat(floor, group))


@subroutine
def _run_span(floor: Floor, script: Script) -> None:
    now, types = floor.now, len(floor.queues)
    while not now.overflow:
        source = calendar.first(floor.calendar)
        time = floor.calendar.times[source]
        if time >= now.span_end:
            return
        # The calendar ignores a time's last bits, and so may swap two all but simultaneous events.
        now.time = max(now.time, time)
        if source < types:
            events.arrive(floor, script, source)
        else:
            events.finish(floor, script, source)


@subroutine
def _close_span(floor: Floor, script: Script) -> None:
    now = floor.now
    now.time = now.span_end
    if now.time == calendar.NEVER:
        # Whoever is left hangs up in the end, even a patient caller whom nobody can answer.
        for k in range(len(floor.queues)):
            queues.purge(floor, script, np.uint32(k))
        return
    for k in range(len(floor.queues)):
        # Keeping what is left of the gap makes arrivals a time change of one Poisson process.
        queue = floor.queues[k]
        if queue.mean_gap < calendar.NEVER:
            queue.owed = max(floor.calendar.times[k] - now.time, 0.0) / queue.mean_gap
    if floor.columns.full:
        for i in range(len(floor.groups)):
            present = max(floor.groups[i].agents, floor.groups[i].busy)
            seconds = present * (now.time - now.span_start)
            count(floor, script, now.span, floor.columns.staffed + i, seconds)
