"""The pool of jobs, their events, and their random draws."""

from ctmc_cc import rng
from ctmc_cc.des import calendar, times
from ctmc_cc.des.general.state import NOBODY, Floor, Script
from ctmc_cc.des.state import Record
from ctmc_cc.jit.compiler import inline, signed, subroutine

# A call's draws beyond those of the plain kernel.
WRAP_UP, PASSING, WARMTH, DELAY, HANDOVER, CONFERRING, REDIALING, RESTING = range(4, 12)
CHOICE, REACHING, ACCEPTING, NEXT_CALL = range(12, times.DRAWS_PER_CALL)

_FAR_AHEAD = 2**50  # added to a purpose, gives a second draw that no other call of the day has
_PER_EVENT = 4  # more jobs than any one event creates


@inline
def has_room(floor: Floor) -> bool:
    """Whether another event fits. If not, the replication stops, to be run again."""
    now = floor.now
    now.overflow |= now.spare < _PER_EVENT or 0 < len(floor.trace) < now.traced + _PER_EVENT
    return not now.overflow


@subroutine
def create(floor: Floor, k: int, key: rng.Key, origin: int) -> int:
    """A new job of type k."""
    floor.now.spare -= 1
    number = floor.spare_jobs[floor.now.spare]
    job = floor.jobs[number]
    job.key, job.callers_key, job.type, job.origin = key, key, k, origin
    job.partner = job.via = NOBODY
    job.has_line = job.called_back = False
    return number


@inline
def follow(floor: Floor, job: Record, k: int, purpose: int, origin: int) -> int:
    """A new job that this one leads to, with a stream of its own."""
    key = rng.bits(rng.bits(job.key, NEXT_CALL), purpose)
    return create(floor, k, key, signed(origin))


@subroutine
def _set_event(floor: Floor, number: int, event: int, time: float) -> None:
    floor.jobs[number].event = event
    calendar.schedule(floor.events, number, time)


@inline
def schedule(floor: Floor, number: int, event: int, time: float) -> None:
    """Set the job's one pending event."""
    _set_event(floor, number, signed(event), time)


@inline
def discard(floor: Floor, number: int) -> None:
    """Return a job to the pool."""
    schedule(floor, number, 0, calendar.NEVER)
    floor.spare_jobs[floor.now.spare] = number
    floor.now.spare += 1


@inline
def give_up_line(floor: Floor, job: Record) -> None:
    """The caller is off the phone."""
    floor.now.lines -= job.has_line
    job.has_line = False


@inline
def happens(script: Script, job: Record, chance: int, purpose: int) -> bool:
    """Whether something with the chance in this column happens to the call."""
    return rng.uniform(job.key, signed(purpose)) < script.numbers[job.period, chance]


@subroutine
def _draw(script: Script, job: Record, column: int, purpose: int) -> float:
    key = job.callers_key if purpose in (times.WORK, times.PATIENCE) else job.key
    return times.draw(script.times[job.period, column], script.points, key, purpose)


@inline
def duration(script: Script, job: Record, column: int, purpose: int) -> float:
    """The call's draw from the distribution in this column."""
    return _draw(script, job, column, signed(purpose))


@inline
def delay_if(script: Script, job: Record, chance: int, column: int, purpose: int) -> float:
    """With the chance in one column, a duration from the other. Else it is negative."""
    if not happens(script, job, chance, purpose):
        return -1.0
    return duration(script, job, column, purpose + _FAR_AHEAD)
