"""Abandonments, and the skipping of self-jumps.

Gap steps come at `top_rate`, a bound on the abandonment rate that short queues are far below. The
states are cut into pieces by queue length (weighted by impatience), each with half the bound of the
one above. In a piece, a geometric number of gap steps are certain self-jumps and are skipped; only
the one after them, the candidate, is looked at.
"""

import math

from ctmc_cc import rng
from ctmc_cc.compiler import inline, subroutine
from ctmc_cc.dtmc import rings, waits
from ctmc_cc.dtmc.index import ABANDONMENT
from ctmc_cc.dtmc.state import Chain, Record

NEVER = 2**62
_PIECES = 30
_HEADROOM = 1.5  # so that the next few calls to join do not force another piece


@inline
def _uniform(clock: Record) -> float:
    clock.draws += 1
    return rng.uniform(rng.bits(clock.stage_key, ABANDONMENT), clock.draws)


@subroutine
def choose_piece(clock: Record, gaps: int) -> None:
    """Enter the piece that fits the queues, and draw its first candidate after gap step `gaps`.

    A geometric has no memory, so dropping a candidate that was drawn earlier changes nothing.
    """
    share = 1.0
    if clock.skipping:
        if clock.abandon_rate <= 0.0:
            clock.piece_rate, clock.candidate = 0.0, NEVER
            return
        for _ in range(_PIECES):
            if 0.5 * share * clock.top_rate < _HEADROOM * clock.abandon_rate:
                break
            share *= 0.5
    clock.piece_rate = share * clock.top_rate
    clock.candidate = gaps + 1
    if share < 1.0:
        clock.candidate += int(math.log(_uniform(clock)) / math.log1p(-share))


@inline
def measure_rate(chain: Chain) -> None:
    """Sum the abandonment rate afresh, free of the rounding that running updates gather."""
    rate = 0.0
    for queue in chain.queues:
        rate += (queue.tail - queue.head) * queue.impatience
    chain.clock.abandon_rate = rate


@subroutine
def visit_candidate(chain: Chain, events: int) -> None:
    """Take the candidate step, which follows this many arrivals and completions of the stage."""
    clock = chain.clock
    clock.taken += 1
    point = _uniform(clock) * clock.piece_rate
    if point < clock.abandon_rate:
        _abandon_at(chain, point, clock.origin + events + clock.candidate)
    elif clock.held == 0:
        clock.abandon_rate = 0.0
    choose_piece(clock, clock.candidate)


@inline
def _abandon_at(chain: Chain, point: float, step: int) -> None:
    """Each waiting call owns a stretch as long as its impatience: find the one at `point`."""
    for k in range(len(chain.queues)):
        queue = chain.queues[k]
        length = queue.tail - queue.head
        if point < length * queue.impatience:
            _abandon(chain, k, queue.head + min(int(point / queue.impatience), length - 1), step)
            return
        point -= length * queue.impatience


@inline
def _abandon(chain: Chain, k: int, place: int, step: int) -> None:
    call = rings.call_at(chain, k, place)
    if call.step > chain.clock.origin:
        waits.tally_abandonment(chain, k, step - call.step, call.lanes)
    else:
        waits.tally_carried_abandonment(chain, k, call, step)
    rings.shorten(chain.queues[k], call.lanes)
    rings.remove(chain, k, place)
