"""The predictive dialer."""

from ctmc_cc.des import arrivals
from ctmc_cc.des.counting import count
from ctmc_cc.des.general import callers, conditions, jobs, staff, state
from ctmc_cc.des.general.state import Floor, Script
from ctmc_cc.des.state import Record
from ctmc_cc.jit.compiler import inline, signed, subroutine

NEW_SPAN, IDLE_CENTER = -1, -2  # what wakes a dialer besides an agent


@subroutine
def wake(floor: Floor, script: Script, i: int) -> None:
    """An agent of group i came free. Or i is NEW_SPAN or IDLE_CENTER."""
    for number in range(len(script.dialers)):
        dialer = script.dialers[number]
        if script.is_on[floor.now.span, dialer.type] and _is_woken(floor, script, number, i):
            for _ in range(_calls_to_dial(floor, script, number)):
                if not jobs.has_room(floor):
                    return
                _dial(floor, script, dialer)


@inline
def _is_woken(floor: Floor, script: Script, number: int, i: int) -> bool:
    dialer, span = script.dialers[number], floor.now.span
    if i >= 0:
        return dialer.wakes_for_all or script.skilled[number, i]
    if i == IDLE_CENTER:
        return dialer.self_starting
    switched_on = span == 0 or not script.is_on[span - 1, dialer.type]
    return switched_on or (dialer.self_starting and script.spans[span].begins_period)


@inline
def _calls_to_dial(floor: Floor, script: Script, number: int) -> int:
    dialer, free = script.dialers[number], 0
    for i in range(len(floor.groups)):
        free += staff.free(floor.groups[i]) * script.skilled[number, i]
    first, middle, end = dialer.first_condition, dialer.first_holding_back, dialer.end_condition
    enough = free >= script.numbers[floor.now.values, dialer.min_free]
    if not (enough and conditions.hold(floor, script, first, middle)):
        return 0
    wanted = int(dialer.per_free_agent * free + 0.5) + dialer.extra
    if middle < end and conditions.hold(floor, script, middle, end):
        wanted = free
    return wanted - floor.types[dialer.type].ringing * dialer.count_ringing


@inline
def _dial(floor: Floor, script: Script, dialer: Record) -> None:
    now, kind = floor.now, floor.types[dialer.type]
    number = jobs.create(floor, dialer.type, arrivals.new_key(kind), signed(state.OUTBOUND))
    job = floor.jobs[number]
    job.period = now.values
    count(floor, now.row, floor.columns.dialed + dialer.type, 1.0)
    conditions.note_dialing(floor, script, dialer.type, 0.0, 1.0)
    reached = jobs.happens(script, job, kind.reach, jobs.REACHING)  # the same draw when it rings
    seconds = jobs.duration(script, job, dialer.delay if reached else dialer.fail_delay, jobs.DELAY)
    if reached and seconds == 0.0:  # before another dialer counts on the same agents
        callers.admit(floor, script, number)
    else:
        kind.ringing += 1
        jobs.schedule(floor, number, state.RINGS, now.time + seconds)


@inline
def stop_ringing(floor: Floor, script: Script, number: int) -> None:
    """Someone picks up, or the attempt fails."""
    job = floor.jobs[number]
    kind = floor.types[job.type]
    kind.ringing -= 1
    if jobs.happens(script, job, kind.reach, jobs.REACHING):
        callers.admit(floor, script, number)
        return
    jobs.discard(floor, number)
    if kind.ringing == 0 and not _anyone_busy(floor):  # else no end of a call would wake it
        wake(floor, script, signed(IDLE_CENTER))


@inline
def _anyone_busy(floor: Floor) -> bool:
    busy = 0
    for group in floor.groups:
        busy += group.busy
    return busy > 0
