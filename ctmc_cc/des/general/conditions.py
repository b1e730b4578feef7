"""What overflow stages and dialers look at, and the moving windows behind some of it."""

from ctmc_cc.des.general import staff
from ctmc_cc.des.general.state import (
    ABANDONED,
    BUSY_SHARE,
    FINISHED,
    FREE_AGENTS,
    MISMATCH_RATE,
    QUEUE_LENGTH,
    ROUNDING,
    SERVICE_LEVEL,
    Floor,
    Script,
)
from ctmc_cc.des.state import Record
from ctmc_cc.jit.compiler import inline, subroutine


@subroutine
def hold(floor: Floor, script: Script, first: int, end: int) -> bool:
    """Whether all of these conditions hold now."""
    bounds = script.numbers[floor.now.values]
    for number in range(first, end):
        condition = script.conditions[number]
        if not bounds[condition.low] <= _level(floor, script, condition) <= bounds[condition.high]:
            return False
    return True


@inline
def _level(floor: Floor, script: Script, condition: Record) -> float:
    if condition.measure >= SERVICE_LEVEL:
        window = floor.windows[condition.window]
        _slide(floor, window)
        latest = floor.slices[window.first_slice + window.current % window.slices]
        hits = window.hits - latest.hits * window.finished_only
        total = window.total - latest.total * window.finished_only
        # With no calls to judge by, nothing has gone wrong.
        return hits / total if total else condition.measure == SERVICE_LEVEL
    part = whole = 0
    for member in script.members[condition.first_member : condition.end_member]:
        if condition.measure == QUEUE_LENGTH:
            part += floor.stages[member].length
        else:
            group = floor.groups[member]
            part += staff.free(group) if condition.measure == FREE_AGENTS else group.busy
            whole += max(group.agents, group.busy)
    if condition.measure == BUSY_SHARE:
        return part / whole if whole else 1.0
    return part


@subroutine
def _slide(floor: Floor, window: Record) -> None:
    """Forget the slices that have left the window."""
    current = int(floor.now.time / window.slice_length)
    for number in range(max(window.current, current - window.slices) + 1, current + 1):
        old = floor.slices[window.first_slice + number % window.slices]
        window.hits -= old.hits
        window.total -= old.total
        old.hits = old.total = 0.0
    window.current = current


@inline
def _add(floor: Floor, window: Record, hits: float, total: float) -> None:
    _slide(floor, window)
    latest = floor.slices[window.first_slice + window.current % window.slices]
    latest.hits += hits
    latest.total += total
    window.hits += hits
    window.total += total


@subroutine
def note_wait(floor: Floor, script: Script, job: Record, outcome: int) -> None:
    """A call was answered, finished or abandoned. An early abandon is neither for nor against."""
    answered = outcome != ABANDONED
    for number in range(len(floor.windows)):
        window = floor.windows[number]
        due = not answered or window.finished_only == (outcome == FINISHED)
        if due and window.measure == SERVICE_LEVEL and script.watches[number, job.type]:
            early = job.wait <= window.within + ROUNDING
            _add(floor, window, 1.0 * (answered and early), 1.0 * (answered or not early))


@subroutine
def note_dialing(floor: Floor, script: Script, k: int, mismatched: float, dialed: float) -> None:
    """Numbers were dialed, or someone who was reached found no agent."""
    for number in range(len(floor.windows)):
        window = floor.windows[number]
        if window.measure == MISMATCH_RATE and script.watches[number, k]:
            _add(floor, window, mismatched, dialed)
