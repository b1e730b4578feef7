"""The general kernel's day: span by span, event by event."""

from ctmc_cc.des import arrivals, calendar
from ctmc_cc.des.general import callers, dialer, jobs, outcomes, service, staff, state, waiting
from ctmc_cc.des.general.answering import answer, answer_waiting
from ctmc_cc.des.general.state import NOBODY, Floor, Script
from ctmc_cc.des.state import Record
from ctmc_cc.jit.compiler import inline, signed, subroutine
from ctmc_cc.jit.reference import by_reference
from ctmc_cc.stats.counters import Days


def run_days(floor: Floor, script: Script, days: Days) -> None:
    """Simulate each staffing on each day. Stops early with `now.overflow` set."""
    floor, script, days = by_reference(floor), by_reference(script), by_reference(days)
    now = floor.now
    for day in range(len(days.keys)):
        for staffing in range(len(script.agents)):
            now.day, now.staffing, now.key = day, staffing, days.keys[day]
            _empty(floor)
            for span in range(len(script.spans)):
                now.span = span
                _open_span(floor, script, days)
                _run_span(floor, script)
                if now.overflow:
                    return
            now.first_row = now.row + floor.columns.size  # the time after closing has the last row


@subroutine
def _empty(floor: Floor) -> None:
    now = floor.now
    now.time = now.waiting = now.lines = 0
    now.spare = len(floor.jobs)
    calendar.clear(floor.arrivals)
    calendar.clear(floor.events)
    for number in range(len(floor.jobs)):
        floor.spare_jobs[number], floor.jobs[number].holds = number, NOBODY
    for k in range(len(floor.types)):
        kind = floor.types[k]
        arrivals.begin_day(kind, now.key, k)
        kind.length = kind.ringing = kind.since = 0
        kind.replayed = kind.first_replay
    for group in floor.groups:
        group.agents = group.busy = group.resting = group.going = 0
        group.since = group.idle_count = 0
    for stage in floor.stages:
        stage.head, stage.tail, stage.length = NOBODY, NOBODY, 0
    for window in floor.windows:
        window.current = window.hits = window.total = 0
    for old in floor.slices:
        old.hits = old.total = 0.0


@subroutine
def _open_span(floor: Floor, script: Script, days: Days) -> None:
    now, span = floor.now, script.spans[floor.now.span]
    now.values, now.row = span.values, now.first_row + span.period * floor.columns.size
    now.call_row = now.first_row if span.before_opening else now.row
    for k in range(len(floor.types)):
        calendar.schedule(floor.arrivals, k, _first_arrival(floor, script, days, k))
    for i in range(len(floor.groups)):
        staff.report_for_duty(floor, script, i)
    if span.begins_period and span.period == 0:
        _start_calls(floor, script)
    if now.disconnects:
        callers.clear_queues(floor, script, signed(state.DISCONNECTED))
    for i in range(len(floor.groups)):
        answer_waiting(floor, script, i)
    dialer.wake(floor, script, signed(dialer.NEW_SPAN))


@inline
def _first_arrival(floor: Floor, script: Script, days: Days, k: int) -> float:
    now, kind, span = floor.now, floor.types[k], script.spans[floor.now.span]
    if kind.first_replay < kind.end_replay:
        return _next_replayed(script, kind)
    count = days.counts[now.day, span.values, k] if span.period == span.values else -1.0
    if count < 0.0:
        mean_gap = script.mean_gaps[now.span, k] / days.factors[now.day, span.values, k]
        return arrivals.open_poisson(kind, now.time, mean_gap)
    if span.begins_period:
        return arrivals.open_counted(kind, now.time, span.until, count)
    return floor.arrivals.times[k]


@inline
def _next_replayed(script: Script, kind: Record) -> float:
    return script.replay[kind.replayed] if kind.replayed < kind.end_replay else calendar.NEVER


@inline
def _new_call(floor: Floor, k: int) -> int:
    return jobs.create(floor, k, arrivals.new_key(floor.types[k]), signed(state.NEW))


@inline
def _start_calls(floor: Floor, script: Script) -> None:
    """The calls that are under way or waiting as the day opens."""
    for link in range(len(script.links)):
        for _ in range(script.links[link].busy_at_start):
            if jobs.has_room(floor):
                number = _new_call(floor, script.links[link].type)
                outcomes.count_arrival(floor, floor.jobs[number])
                callers.take_line(floor, floor.jobs[number])
                answer(floor, script, number, link)
    for k in range(len(floor.types)):
        for _ in range(floor.types[k].waiting_at_start):
            if jobs.has_room(floor):
                callers.admit(floor, script, _new_call(floor, k))


@subroutine
def _run_span(floor: Floor, script: Script) -> None:
    now, end = floor.now, script.spans[floor.now.span].end
    while jobs.has_room(floor):
        arriving = calendar.is_sooner(floor.arrivals, floor.events)
        source = floor.arrivals if arriving else floor.events
        number = signed(calendar.first(source))
        if source.times[number] >= end:
            if end < calendar.NEVER or not now.waiting:
                break
            # Whoever is left hangs up in the end, which may release an agent who stayed on.
            callers.clear_queues(floor, script, signed(state.ABANDONED))
            continue
        # A calendar ignores a time's last bits, and so may swap two all but simultaneous events.
        now.time = max(now.time, source.times[number])
        if arriving:
            _arrive(floor, script, number)
        else:
            _move_on(floor, script, number)
    if end < calendar.NEVER:
        _close_span(floor, end)


@inline
def _arrive(floor: Floor, script: Script, k: int) -> None:
    kind, number = floor.types[k], _new_call(floor, k)
    if kind.first_replay < kind.end_replay:
        kind.replayed += 1
        later = _next_replayed(script, kind)
    else:
        later = arrivals.after(kind, floor.now.time)
    calendar.schedule(floor.arrivals, k, later)
    callers.admit(floor, script, number)


@inline
def _move_on(floor: Floor, script: Script, number: int) -> None:
    """Each of these sets the job's next event, or discards the job."""
    event = floor.jobs[number].event
    if event == state.STOPS_TALKING:
        service.stop_talking(floor, script, number)
    elif event == state.HANGS_UP:
        callers.stop_waiting(floor, script, number, state.ABANDONED)
    elif event == state.IS_CUT_OFF:
        callers.stop_waiting(floor, script, number, state.DISCONNECTED)
    elif event == state.OVERFLOWS:
        callers.overflow(floor, script, number)
    elif event == state.WRAPS_UP:
        service.finish(floor, script, number)
    elif event == state.RINGS:
        dialer.stop_ringing(floor, script, number)
    elif event == state.LEAVES_CONFERENCE:
        service.leave_conference(floor, script, number)
    elif event == state.IS_PASSED_ON:
        service.pass_on(floor, script, number)
    elif event == state.IS_HANDED_OVER:
        service.hang_up(floor, script, number)
    elif event == state.ENDS_BREAK:
        service.come_free(floor, script, number, signed(1))
    elif script.spans[floor.now.span].after_closing:  # too late to call again
        jobs.discard(floor, number)
    else:
        callers.admit(floor, script, number)


@inline
def _close_span(floor: Floor, end: float) -> None:
    floor.now.time = end
    for k in range(len(floor.types)):
        arrivals.close_poisson(floor.types[k], end, floor.arrivals.times[k])
        waiting.change_length(floor, k, signed(0))
    for i in range(len(floor.groups)):
        staff.change(floor, i, 0, 0)
