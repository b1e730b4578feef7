"""Counting and tracing a call: when it arrives, and when it is answered or lost."""

import math

from ctmc_cc.des.counting import count
from ctmc_cc.des.general import conditions, jobs, state
from ctmc_cc.des.general.state import ABANDONED, ANSWERED, BLOCKED, NOBODY, Floor, Script
from ctmc_cc.des.state import Record
from ctmc_cc.jit.compiler import inline, signed, subroutine


@subroutine
def count_arrival(floor: Floor, job: Record) -> None:
    """The call belongs to this period from now on."""
    now = floor.now
    job.arrived, job.row, job.period = now.time, now.call_row, now.values
    count(floor, job.row, floor.columns.offered + job.type, 1.0)
    count(floor, job.row, floor.columns.redials + job.type, 1.0 * (job.origin == state.REDIAL))
    if len(floor.trace):
        job.traced = now.traced
        now.traced += 1
        line = floor.trace[job.traced]
        line.day, line.type, line.origin = now.day, job.type, job.origin
        line.period = (job.row - now.first_row) // floor.columns.size
        line.arrived, line.ended, line.group = now.time - now.opening, math.nan, NOBODY


@subroutine
def _count_outcome(floor: Floor, script: Script, job: Record, outcome: int) -> None:
    columns, k, wait = floor.columns, job.type, floor.now.time - job.arrived
    if len(floor.trace):
        floor.trace[job.traced].outcome, floor.trace[job.traced].wait = outcome, wait
    if outcome > ABANDONED:
        count(
            floor,
            job.row,
            (columns.blocked if outcome == BLOCKED else columns.disconnected) + k,
            1.0,
        )
        return
    answered = outcome == ANSWERED
    if answered:
        count(floor, job.row, columns.wait + k, wait)
    else:
        count(floor, job.row, columns.abandoned + k, 1.0)
    first = (columns.late if answered else columns.early) + k * columns.thresholds
    for j in range(columns.thresholds):
        count(
            floor, job.row, first + j, (wait > script.thresholds[k, j] + state.ROUNDING) == answered
        )
    if len(floor.windows):
        job.wait = wait
        conditions.note_wait(floor, script, job, outcome)


@inline
def count_answer(floor: Floor, script: Script, job: Record) -> None:
    """The call is answered now, over `job.link`."""
    _count_outcome(floor, script, job, signed(ANSWERED))
    count(floor, job.row, floor.columns.served + job.link, 1.0)
    if len(floor.trace):
        floor.trace[job.traced].group = script.links[job.link].group


@inline
def note_end(floor: Floor, script: Script, job: Record) -> None:
    """The agent is done with the call, wrap-up included."""
    if len(floor.windows):
        conditions.note_wait(floor, script, job, signed(state.FINISHED))
    if len(floor.trace):
        floor.trace[job.traced].ended = floor.now.time - floor.now.opening


@subroutine
def _lose(floor: Floor, script: Script, number: int, outcome: int) -> None:
    job = floor.jobs[number]
    _count_outcome(floor, script, job, outcome)
    jobs.give_up_line(floor, job)
    release_partner(floor, job, 0.0)
    if (outcome == ABANDONED and not job.called_back) or (
        outcome == BLOCKED and job.origin != state.CONFERENCE
    ):
        maybe_redial(floor, script, job, outcome)
    jobs.discard(floor, number)


@inline
def lose(floor: Floor, script: Script, number: int, outcome: int) -> None:
    """A call that is in no list ends unanswered."""
    _lose(floor, script, number, signed(outcome))


@inline
def release_partner(floor: Floor, job: Record, seconds: float) -> None:
    """Let an agent who stayed on for this call go, after this long."""
    if job.partner != NOBODY:
        jobs.schedule(floor, job.partner, floor.jobs[job.partner].event, floor.now.time + seconds)


@subroutine
def maybe_redial(floor: Floor, script: Script, job: Record, outcome: int) -> None:
    """A caller who was served, hung up or was blocked may be back."""
    kind = floor.types[job.type]
    chance, after = kind.returns, kind.after_service
    if outcome == ABANDONED:
        chance, after = kind.retry_abandoned, kind.after_abandoning
    elif outcome == BLOCKED:
        chance, after = kind.retry_blocked, kind.after_blocking
    delay = jobs.delay_if(script, job, chance, after, jobs.REDIALING)
    if delay >= 0.0:
        again = jobs.follow(floor, job, job.type, jobs.REDIALING, state.REDIAL)
        if kind.same_times >> outcome & 1:
            floor.jobs[again].callers_key = job.callers_key
        jobs.schedule(floor, again, state.ARRIVES, floor.now.time + delay)
