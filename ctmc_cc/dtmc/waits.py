"""From the steps that a call waited to what is known of its waiting time.

Given N steps in a stage of length T, their times are N sorted uniforms. So a wait of D steps has
mean D T / (N + 1), and exceeds s exactly when a binomial(N, s / T) count is below D.
"""

import math

import numpy as np

from ctmc_cc import rng
from ctmc_cc.compiler import inline, subroutine
from ctmc_cc.dtmc import lanes
from ctmc_cc.dtmc.index import ARRIVAL_TIMES, LEAVING_TIMES
from ctmc_cc.dtmc.lanes import Mask
from ctmc_cc.dtmc.state import Chain, Record, counter

# The table spans this many standard deviations each way, plus a few steps for skewed cases.
SPREAD, MARGIN = 7.0, 12


@subroutine
def build_lateness(table: np.ndarray, threshold: Record, clock: Record) -> bool:
    """Table P[wait > threshold] by steps waited. False if the table has too little room."""
    n, p = clock.steps, threshold.seconds / clock.length
    if p > 1.0 - 1e-9:
        threshold.first = threshold.last = table[0] = 0
        return True
    reach = SPREAD * math.sqrt(n * p * (1.0 - p)) + MARGIN
    first, last = max(0, int(n * p - reach)), min(n, int(n * p + reach)) + 1
    if last - first >= len(table):
        return False
    threshold.first, threshold.last = first, last
    odds, weight, below = p / (1.0 - p), 1.0, 0.0
    table[0] = 0.0
    for count in range(first, last):
        below += weight
        table[count - first + 1] = below
        weight *= (n - count) * odds / (count + 1)
    for place in range(last - first + 1):
        table[place] /= below
    return True


@inline
def _lateness(chain: Chain, mark: Record, steps: int) -> float:
    threshold = chain.thresholds[mark.threshold]
    place = max(min(steps, threshold.last) - threshold.first, 0)
    return chain.lateness[mark.threshold, np.uint32(place)]


@inline
def tally_answer(chain: Chain, link: Record, steps: int, mask: Mask) -> None:
    """Count a call that was answered `steps` after it arrived, within one stage."""
    for j in range(chain.columns.thresholds):
        mark = chain.marks[link.queue, j]
        lanes.add(mark.late, _lateness(chain, mark, steps), mask)
    if chain.columns.full:
        lanes.add(chain.queues[link.queue].wait, steps, mask)
        lanes.add(link.served, 1.0, mask)


@inline
def tally_abandonment(chain: Chain, k: int, steps: int, mask: Mask) -> None:
    """Count a call that hung up `steps` after it arrived, within one stage."""
    lanes.add(chain.queues[k].abandoned, 1.0, mask)
    for j in range(chain.columns.thresholds):
        mark = chain.marks[k, j]
        lanes.add(mark.early, 1.0 - _lateness(chain, mark, steps), mask)
    if chain.columns.full:
        lanes.add(chain.queues[k].lost_wait, steps, mask)


# A call that waits across a boundary has no single binomial. For those few calls the times of the
# two steps are drawn, and they go straight to the counters of the period in which they arrived.


@subroutine
def _draw_time(clock: Record, step: int, key: rng.Key) -> float:
    """A draw of the time of one of this stage's steps."""
    if step == clock.origin:
        return clock.opens
    before = rng.gamma(rng.bits(key, 0), float(step - clock.origin))
    if clock.length == math.inf:
        return clock.opens + before * clock.step_time
    after = rng.gamma(rng.bits(key, 1), float(clock.origin + clock.steps + 1 - step))
    return clock.opens + clock.length * before / (before + after)


@subroutine
def carry_over(chain: Chain, k: int, call: Record) -> None:
    """At the end of a stage, account for a call that still waits."""
    clock = chain.clock
    if call.step > clock.origin:
        key = rng.bits(rng.bits(clock.stage_key, ARRIVAL_TIMES), call.step)
        call.arrived, call.period = _draw_time(clock, call.step, key), clock.period
    if chain.columns.full:
        steps = clock.origin + clock.steps + 1 - max(call.step, clock.origin)
        queued = counter(chain, clock.period, chain.columns.queued + k)
        lanes.add(queued.lanes, steps * clock.step_time, call.lanes)


@inline
def _carried_wait(chain: Chain, k: int, call: Record, step: int, mask: Mask) -> float:
    clock = chain.clock
    if chain.columns.full:
        queued = counter(chain, clock.period, chain.columns.queued + k)
        lanes.add(queued.lanes, (step - clock.origin) * clock.step_time, mask)
    # Keyed by the call, so that lanes which answer it a step apart draw nearly the same time.
    key = rng.bits(rng.bits(clock.stage_key, LEAVING_TIMES), call.step)
    return _draw_time(clock, step, key) - call.arrived


@subroutine
def tally_carried_answer(chain: Chain, number: int, call: Record, step: int, mask: Mask) -> None:
    """Count a call from an earlier stage that link `number` answers at this step."""
    columns, k = chain.columns, chain.links[number].queue
    wait = _carried_wait(chain, k, call, step, mask)
    for j in range(columns.thresholds):
        if wait > chain.thresholds[chain.marks[k, j].threshold].seconds:
            lanes.add(
                counter(chain, call.period, columns.late + k * columns.thresholds + j).lanes,
                1.0,
                mask,
            )
    if columns.full:
        lanes.add(counter(chain, call.period, columns.wait + k).lanes, wait, mask)
        lanes.add(counter(chain, call.period, columns.served + number).lanes, 1.0, mask)


@subroutine
def tally_carried_abandonment(chain: Chain, k: int, call: Record, step: int) -> None:
    """Count a call from an earlier stage that hangs up at this step."""
    columns = chain.columns
    wait = _carried_wait(chain, k, call, step, call.lanes)
    lanes.add(counter(chain, call.period, columns.abandoned + k).lanes, 1.0, call.lanes)
    for j in range(columns.thresholds):
        if wait <= chain.thresholds[chain.marks[k, j].threshold].seconds:
            lanes.add(
                counter(chain, call.period, columns.early + k * columns.thresholds + j).lanes,
                1.0,
                call.lanes,
            )
