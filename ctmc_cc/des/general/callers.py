"""A call from its arrival until it is answered or lost."""

import math

from ctmc_cc.des import times
from ctmc_cc.des.counting import count
from ctmc_cc.des.general import conditions, jobs, outcomes, routing, state, waiting
from ctmc_cc.des.general.answering import answer
from ctmc_cc.des.general.state import ABANDONED, BLOCKED, DISCONNECTED, NOBODY, Floor, Script
from ctmc_cc.des.state import Record
from ctmc_cc.jit.compiler import inline, subroutine


@subroutine
def admit(floor: Floor, script: Script, number: int) -> None:
    """A call arrives."""
    job = floor.jobs[number]
    outcomes.count_arrival(floor, job)
    if job.origin <= state.REDIAL and not take_line(floor, job):
        count(floor, job.row, floor.columns.delayed + job.type, 1.0)
        outcomes.lose(floor, script, number, BLOCKED)
        return
    job.next_stage = floor.types[job.type].first_stage
    job.stage = routing.next_stage(floor, script, job)
    link = routing.choose_link(floor, script, job)
    if link == NOBODY:
        _find_no_agent(floor, script, number)
    else:
        answer(floor, script, number, link)


@inline
def take_line(floor: Floor, job: Record) -> bool:
    """Give the call a trunk line, if one is free."""
    job.has_line = floor.now.lines < floor.now.most_lines
    floor.now.lines += job.has_line
    return job.has_line


@inline
def _find_no_agent(floor: Floor, script: Script, number: int) -> None:
    now, job = floor.now, floor.jobs[number]
    kind = floor.types[job.type]
    count(floor, job.row, floor.columns.delayed + job.type, 1.0)
    if job.origin == state.OUTBOUND:
        conditions.note_dialing(floor, script, job.type, 1.0, 0.0)
    if job.origin == state.CONFERENCE or now.waiting >= now.capacity:
        outcomes.lose(floor, script, number, BLOCKED)
    elif now.disconnects and _is_closed(floor, script, job.type):
        outcomes.lose(floor, script, number, DISCONNECTED)
    elif _takes_callback(floor, script, job):
        count(floor, job.row, floor.columns.callbacks + job.type, 1.0)
        jobs.give_up_line(floor, job)
        job.called_back, job.deadline = True, math.inf
        _wait(floor, number)
    elif jobs.happens(script, job, kind.balk, times.BALK):
        outcomes.lose(floor, script, number, ABANDONED)
    else:
        patience = jobs.duration(script, job, kind.patience, times.PATIENCE)
        job.deadline = now.time + min(patience, kind.max_wait)
        job.leaves_by = state.HANGS_UP if patience <= kind.max_wait else state.IS_CUT_OFF
        _wait(floor, number)


@inline
def _takes_callback(floor: Floor, script: Script, job: Record) -> bool:
    kind = floor.types[job.type]
    return (
        job.partner == NOBODY
        and jobs.happens(script, job, kind.accept, jobs.ACCEPTING)
        and waiting.longest_wait(floor, job.type) >= kind.callback_wait
    )


@inline
def _wait(floor: Floor, number: int) -> None:
    waiting.join(floor, number)
    _await_next(floor, number)


@subroutine
def _await_next(floor: Floor, number: int) -> None:
    """Schedule the earlier of the call's next stage and its deadline."""
    job, due = floor.jobs[number], math.inf
    if job.next_stage < floor.types[job.type].end_stage:
        due = job.arrived + floor.stages[job.next_stage].after
    event = state.OVERFLOWS if due < job.deadline else job.leaves_by
    jobs.schedule(floor, number, event, min(due, job.deadline))


@subroutine
def overflow(floor: Floor, script: Script, number: int) -> None:
    """A call has waited long enough for its next stage."""
    job = floor.jobs[number]
    stage = routing.next_stage(floor, script, job)
    if stage == NOBODY:
        _await_next(floor, number)
        return
    waiting.leave(floor, number)
    job.stage = stage
    link = routing.choose_link(floor, script, job)
    if link == NOBODY:
        _wait(floor, number)
    else:
        answer(floor, script, number, link)


@inline
def stop_waiting(floor: Floor, script: Script, number: int, outcome: int) -> None:
    """A waiting call ends unanswered."""
    waiting.leave(floor, number)
    outcomes.lose(floor, script, number, outcome)


@subroutine
def _is_closed(floor: Floor, script: Script, k: int) -> bool:
    """Whether the day is over, or has begun and has no agent for this type just now."""
    span = script.spans[floor.now.span]
    if span.before_opening or span.after_closing:
        return span.after_closing
    for stage in floor.stages[floor.types[k].first_stage : floor.types[k].end_stage]:
        for route in script.routes[stage.first_route : stage.end_route]:
            if floor.groups[route.group].agents > floor.groups[route.group].going:
                return False
    return True


@subroutine
def clear_queues(floor: Floor, script: Script, outcome: int) -> None:
    """End the calls that wait: if they are disconnected, only those of types that are closed."""
    for stage in floor.stages:
        if outcome != DISCONNECTED or _is_closed(floor, script, stage.type):
            while stage.head != NOBODY and jobs.has_room(floor):
                stop_waiting(floor, script, stage.head, outcome)
