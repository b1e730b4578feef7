"""The waiting calls: one doubly linked list for each stage, oldest first."""

import math

from ctmc_cc.des.counting import count
from ctmc_cc.des.general.state import NOBODY, Floor
from ctmc_cc.jit.compiler import inline, signed, subroutine


@subroutine
def join(floor: Floor, number: int) -> None:
    """Put a job at the back of its stage's list. All enter at the same age, so order is kept."""
    job = floor.jobs[number]
    stage = floor.stages[job.stage]
    job.before, job.behind = stage.tail, NOBODY
    if stage.tail == NOBODY:
        stage.head = number
    else:
        floor.jobs[stage.tail].behind = number
    stage.tail = number
    stage.length += 1
    change_length(floor, job.type, signed(1))


@subroutine
def leave(floor: Floor, number: int) -> None:
    """Take a job out of its stage's list."""
    job = floor.jobs[number]
    stage = floor.stages[job.stage]
    if job.before == NOBODY:
        stage.head = job.behind
    else:
        floor.jobs[job.before].behind = job.behind
    if job.behind == NOBODY:
        stage.tail = job.before
    else:
        floor.jobs[job.behind].before = job.before
    stage.length -= 1
    change_length(floor, job.type, signed(-1))


@inline
def change_length(floor: Floor, k: int, change: int) -> None:
    """Account for the time until now, then change the number of a type's waiting calls."""
    now, kind = floor.now, floor.types[k]
    count(floor, now.row, floor.columns.queued + k, (now.time - kind.since) * kind.length)
    kind.since = now.time
    kind.length += change
    now.waiting += change


@inline
def longest_wait(floor: Floor, k: int) -> float:
    """Of the calls of this type that wait now; 0 if none does."""
    earliest = math.inf
    for number in range(floor.types[k].first_stage, floor.types[k].end_stage):
        head = floor.stages[number].head
        if head != NOBODY:
            earliest = min(earliest, floor.jobs[head].arrived)
    return max(floor.now.time - earliest, 0.0)
