"""How many of a group's agents are present, busy and idle, and since when."""

from ctmc_cc import rng
from ctmc_cc.des.counting import count
from ctmc_cc.des.general.state import LONGEST_IDLE, Floor, Script
from ctmc_cc.des.state import Record
from ctmc_cc.jit.compiler import inline, signed, subroutine

_ABSENCES = -3  # a substream of the day


@inline
def free(group: Record) -> int:
    """The agents who could take a call now."""
    return max(group.agents - group.busy, 0)


@inline
def longest_idle_since(floor: Floor, group: Record) -> float:
    """When the first of a group's free agents came free."""
    return floor.idle_since[group.first_seat + group.idle_head]


@subroutine
def _change(floor: Floor, i: int, agents: int, busy: int, resting: int) -> None:
    now, group, columns = floor.now, floor.groups[i], floor.columns
    seconds, group.since = now.time - group.since, now.time
    count(floor, now.row, columns.busy + i, seconds * (group.busy - group.resting))
    count(floor, now.row, columns.staffed + i, seconds * max(group.agents, group.busy))
    group.agents += agents
    group.busy += busy
    group.resting += resting
    if now.selection == LONGEST_IDLE:
        _note_idle(floor, group)


@inline
def change(floor: Floor, i: int, busy: int, resting: int) -> None:
    """Account for the time until now, then add to those who are busy and those on a break."""
    _change(floor, i, signed(0), signed(busy), signed(resting))


@inline
def _note_idle(floor: Floor, group: Record) -> None:
    while group.idle_count > free(group):
        group.idle_head = (group.idle_head + 1) % group.seats
        group.idle_count -= 1
    while group.idle_count < free(group):
        place = (group.idle_head + group.idle_count) % group.seats
        floor.idle_since[group.first_seat + place] = floor.now.time
        group.idle_count += 1


@inline
def report_for_duty(floor: Floor, script: Script, i: int) -> None:
    """Set the group's agents for the span that opens."""
    now, group = floor.now, floor.groups[i]
    planned = script.agents[now.staffing, now.values, i]
    present = 0 if script.spans[now.span].before_opening else _present(floor, script, i, planned)
    _change(floor, i, present - group.agents, signed(0), signed(0))


@inline
def _present(floor: Floor, script: Script, i: int, planned: int) -> int:
    """Each agent has draws of their own, so one more on the roster never makes one fewer."""
    group, period = floor.groups[i], floor.now.values
    all_day, briefly = (
        script.numbers[period, group.absence],
        script.numbers[period, group.period_absence],
    )
    if all_day == 0.0 and briefly == 0.0:
        return planned
    key, present = rng.bits(rng.bits(floor.now.key, _ABSENCES), i), 0
    for agent in range(planned):
        own = rng.bits(key, agent)
        present += (
            rng.uniform(own, signed(0)) >= all_day and rng.uniform(own, 1 + period) >= briefly
        )
    return present
