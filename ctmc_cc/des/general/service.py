"""A call from the end of its talk until its agent is free: each step is optional."""

from ctmc_cc.des import calendar
from ctmc_cc.des.general import callers, dialer, jobs, outcomes, staff, state
from ctmc_cc.des.general.answering import answer_waiting
from ctmc_cc.des.general.state import NO_TIME, NOBODY, Floor, Script
from ctmc_cc.jit.compiler import inline, signed, subroutine


@inline
def stop_talking(floor: Floor, script: Script, number: int) -> None:
    """The agent may call in a colleague, and then waits for that call to release this one."""
    job = floor.jobs[number]
    kind = floor.types[job.type]
    if not jobs.happens(script, job, kind.conference, jobs.CONFERRING):
        leave_conference(floor, script, number)
        return
    jobs.schedule(floor, number, state.LEAVES_CONFERENCE, calendar.NEVER)
    guest = jobs.follow(floor, job, kind.conference_type, jobs.CONFERRING, state.CONFERENCE)
    floor.jobs[guest].partner = number
    callers.admit(floor, script, guest)


@subroutine
def leave_conference(floor: Floor, script: Script, number: int) -> None:
    """The caller is transferred, or is done and may call again."""
    job = floor.jobs[number]
    if job.transfer == NOBODY:
        outcomes.maybe_redial(floor, script, job, signed(state.ANSWERED))
        hang_up(floor, script, number)
    else:
        delay = jobs.duration(script, job, script.passages[job.transfer].delay, jobs.DELAY)
        jobs.schedule(floor, number, state.IS_PASSED_ON, floor.now.time + delay)


@inline
def pass_on(floor: Floor, script: Script, number: int) -> None:
    """The caller goes on as a new call, on the same line."""
    job = floor.jobs[number]
    passage = script.passages[job.transfer]
    onward = jobs.follow(floor, job, passage.to, jobs.PASSING, state.TRANSFER)
    second = floor.jobs[onward]
    second.via, second.has_line, job.has_line = job.transfer, job.has_line, False
    warm = jobs.happens(script, job, passage.warm, jobs.WARMTH)
    second.partner = number if warm else NOBODY
    jobs.schedule(floor, number, state.IS_HANDED_OVER, calendar.NEVER if warm else floor.now.time)
    callers.admit(floor, script, onward)


@subroutine
def hang_up(floor: Floor, script: Script, number: int) -> None:
    """The agent is off the phone, and may have work left."""
    job = floor.jobs[number]
    jobs.give_up_line(floor, job)
    column = script.links[job.link].wrap_up
    if column == NO_TIME:
        finish(floor, script, number)
    else:
        seconds = jobs.duration(script, job, column, jobs.WRAP_UP)
        jobs.schedule(floor, number, state.WRAPS_UP, floor.now.time + seconds)


@subroutine
def finish(floor: Floor, script: Script, number: int) -> None:
    """The agent is done, and may step away. One whose shift is over just goes home."""
    job = floor.jobs[number]
    i = script.links[job.link].group
    group = floor.groups[i]
    outcomes.note_end(floor, script, job)
    away = jobs.delay_if(script, job, group.break_chance, group.break_length, jobs.RESTING)
    if away >= 0.0 and group.busy <= group.agents and job.holds != NOBODY:
        staff.change(floor, i, 0, 1)
        jobs.schedule(floor, number, state.ENDS_BREAK, floor.now.time + away)
    else:
        come_free(floor, script, number, signed(0))


@subroutine
def come_free(floor: Floor, script: Script, number: int, resting: int) -> None:
    """The job is over. `resting` is 1 if its agent is back from a break."""
    i = script.links[floor.jobs[number].link].group
    staff.release(floor, floor.jobs[number], i, resting)
    jobs.discard(floor, number)
    answer_waiting(floor, script, i)
    if len(script.dialers):
        dialer.wake(floor, script, i)
