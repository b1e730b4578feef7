"""Other estimators on one staffing's path, each of which returns to the start of a period.

Splitting simulates some periods several times (section 6.8.1 of the 2007 report). The others
average occupancy and queue length over many values of N(T) on the same path (section 3.3 of the
2008 paper). The day itself is counted in slot 0 of the chain's counters, and a detour in slot 1.
"""

import math
from typing import NamedTuple

import numpy as np

from ctmc_cc import rng
from ctmc_cc.dtmc import abandonment, events, rings, stages, tallies
from ctmc_cc.dtmc.copying import copy_first_lane
from ctmc_cc.dtmc.index import draw_block
from ctmc_cc.dtmc.kernel import run_stage
from ctmc_cc.dtmc.state import BLOCK, Chain, Index, Plan, Record
from ctmc_cc.dtmc.waits import MARGIN, SPREAD
from ctmc_cc.jit.compiler import inline, record, signed, subroutine
from ctmc_cc.jit.reference import by_reference
from ctmc_cc.stats.counters import Days

PATHS = ("split", "steps-redrawn", "steps-stratified", "steps-weighted")
SPLIT, REDRAWN, STRATIFIED, WEIGHTED = range(len(PATHS))
DRAWS = 8  # of N(T)
_DETOURS = -6  # a substream of the day

# N(T) lies from `low` to `high`. The states before `step` have been accounted for.
WINDOW = record(path=np.int64, low=np.int64, high=np.int64, step=np.int64)


class Detours(NamedTuple):
    """What to do, and the room to do it in."""

    window: Record  # WINDOW
    copies: np.ndarray  # (P + 1,) times that each period is simulated
    seconds: np.ndarray  # [n]: the mean time that passes before state low + n
    counters: np.ndarray  # (R, P + 1, column): what the detours found, already averaged
    trunk: np.ndarray  # (R, P + 1, column): the day's own


def run_days(
    chain: Chain, saved: Chain, plan: Plan, index: Index, detours: Detours, days: Days
) -> None:
    """Simulate each day into `detours`. Stops early with `clock.overflow` set."""
    chain, saved, detours = by_reference(chain), by_reference(saved), by_reference(detours)
    plan, index, clock = by_reference(plan), by_reference(index), chain.clock
    for day in range(len(days.keys)):
        stages.begin_day(chain, days, day)
        while clock.stage < len(plan.stages) and not clock.overflow:
            period = signed(plan.stages[clock.stage].period)
            copy_first_lane(saved, chain)
            for copy in range(1, detours.copies[period]):
                clock.day = 1
                if detours.window.path == SPLIT:
                    clock.key = rng.bits(rng.bits(days.keys[day], _DETOURS), copy)
                    _run_branch(chain, plan, index, period)
                    _collect(chain, detours.counters[day], period, period + 1)
                else:
                    _average_over_steps(chain, plan, index, detours, detours.counters[day, period])
                copy_first_lane(chain, saved)
            clock.day, clock.key = 0, days.keys[day]
            run_stage(chain, plan, index)
        if clock.overflow:
            return
        _collect(chain, detours.trunk[day], signed(0), len(detours.copies))


@subroutine
def _collect(chain: Chain, totals: np.ndarray, first: int, end: int) -> None:
    """Add up some periods of the slot in use, and clear it."""
    counters = chain.counters[chain.clock.day]
    for period in range(len(counters)):
        for column in range(chain.columns.size):
            if first <= period < end:
                totals[period, column] += counters[period, column].lanes[0]
            counters[period, column].lanes[0] = 0.0


@inline
def _run_branch(chain: Chain, plan: Plan, index: Index, period: int) -> None:
    """Run a period, and go on until none of its calls waits."""
    waits = True
    while waits and chain.clock.stage < len(plan.stages) and not chain.clock.overflow:
        run_stage(chain, plan, index)
        waits = False
        for k in range(len(chain.queues)):
            for place in range(chain.queues[k].head, chain.queues[k].tail):
                call = rings.call_at(chain, k, place)
                waits |= call.period == period and call.lanes != 0


@subroutine
def _average_over_steps(
    chain: Chain, plan: Plan, index: Index, detours: Detours, totals: np.ndarray
) -> None:
    """Follow the stage's path to the largest N(T), giving each state the time that it is due."""
    clock, types, count = chain.clock, len(chain.queues), BLOCK
    stages.open_stage(chain, plan, index)
    _weigh_steps(clock, detours)
    while count == BLOCK and not clock.overflow:
        count = draw_block(index, clock)
        for n in range(count):
            event, earlier = index.block[n], clock.events - count + n
            gaps = event.step - clock.origin - earlier - 1
            _visit_gaps(chain, detours, totals, earlier, gaps)
            _spend(chain, detours, totals, event.step - clock.origin)
            if event.source < types:
                events.arrive(chain, event.source, event)
                if clock.abandon_rate > clock.piece_rate:
                    abandonment.choose_piece(clock, gaps)
            else:
                events.complete(chain, chain.groups[event.source - types], event)
    if not clock.overflow:
        _visit_gaps(chain, detours, totals, clock.events, clock.gaps)
        _spend(chain, detours, totals, clock.steps + 1)
    tallies.pour(chain, clock.origin + clock.steps + 1)


@inline
def _visit_gaps(chain: Chain, detours: Detours, totals: np.ndarray, done: int, gaps: int) -> None:
    while chain.clock.candidate <= gaps:
        _spend(chain, detours, totals, done + chain.clock.candidate)
        abandonment.visit_candidate(chain, done)


@subroutine
def _spend(chain: Chain, detours: Detours, totals: np.ndarray, step: int) -> None:
    """The state has been the same up to this step."""
    seconds = _time_before(detours, step) - _time_before(detours, detours.window.step)
    detours.window.step, columns = step, chain.columns
    for k in range(len(chain.queues)):
        totals[columns.queued + k] += seconds * chain.queues[k].length[0]
    for i in range(len(chain.groups)):
        group = chain.groups[i]
        totals[columns.busy + i] += seconds * group.busy[0]
        totals[columns.staffed + i] += seconds * max(group.busy[0], group.agents[0])


@inline
def _time_before(detours: Detours, step: int) -> float:
    low = detours.window.low
    return detours.seconds[step - low] if step >= low else detours.seconds[0] * step / low


@subroutine
def _weigh_steps(clock: Record, detours: Detours) -> None:
    """With N steps, each of the N + 1 states lasts T / (N + 1). Average that over N."""
    window, table = detours.window, detours.seconds
    mean = (clock.event_rate + clock.top_rate) * clock.length
    reach = SPREAD * math.sqrt(mean) + MARGIN
    window.low, window.high, window.step = max(int(mean - reach), 0), int(mean + reach), 0
    clock.steps, size = window.high, window.high - window.low + 1
    if size >= len(table):
        clock.overflow = True
        return
    _choose_steps(clock, window, table, mean)
    lasts = 0.0
    for n in range(size - 1, -1, -1):
        table[n] = lasts = lasts + table[n] * clock.length / (window.low + n + 1)
    before = window.low * lasts
    for n in range(size + 1):
        table[n], before = before, before + table[n]


@inline
def _choose_steps(clock: Record, window: Record, chances: np.ndarray, mean: float) -> None:
    """The weight of each N in the window."""
    for n in range(window.high - window.low + 2):
        chances[n] = rng.poisson_chance(window.low + n, mean) if window.path == WEIGHTED else 0.0
    for draw in range(0 if window.path == WEIGHTED else DRAWS):
        u = rng.uniform(rng.bits(clock.stage_key, _DETOURS), draw)
        steps = rng.poisson((draw + u) / DRAWS if window.path == STRATIFIED else u, mean)
        chances[min(max(steps, window.low), window.high) - window.low] += 1.0 / DRAWS
