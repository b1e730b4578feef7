"""When a type's next call comes: in a Poisson process, or as one of a given number.

A source is any record with the fields of SOURCE_FIELDS.
"""

import math

from ctmc_cc import rng
from ctmc_cc.des import times
from ctmc_cc.des.calendar import NEVER
from ctmc_cc.des.state import Record
from ctmc_cc.jit.compiler import inline, signed, subroutine

_DETAILED = -2  # a substream that the chain never uses, so the engines are independent
_JUST_UNDER = 1.0 - 2.0**-52


@inline
def begin_day(source: Record, day_key: rng.Key, k: int) -> None:
    """Start the stream of type k."""
    source.key = rng.bits(rng.bits(day_key, _DETAILED), k)
    source.owed = rng.exponential(source.key, times.NEXT_GAP)


@inline
def new_key(source: Record) -> rng.Key:
    """The draws of one more call."""
    source.key = rng.skip(source.key, times.DRAWS_PER_CALL)
    return source.key


@inline
def open_poisson(source: Record, now: float, mean_gap: float) -> float:
    """The first arrival at a new rate."""
    source.left, source.mean_gap = -1, mean_gap
    return now + source.owed * mean_gap if mean_gap < NEVER else NEVER


@inline
def close_poisson(source: Record, now: float, pending: float) -> None:
    """Keeping what is left of the gap makes arrivals a time change of one Poisson process."""
    if source.left < 0 and source.mean_gap < NEVER:
        source.owed = max(pending - now, 0.0) / source.mean_gap


@inline
def open_counted(source: Record, now: float, until: float, count: float) -> float:
    """The first of `count` arrivals that fall uniformly from now until then."""
    source.left, source.until = signed(count), until
    return _next_counted(source, now, rng.exponential(new_key(source), times.NEXT_GAP))


@inline
def after(source: Record, now: float) -> float:
    """The arrival that follows the latest."""
    draw = rng.exponential(source.key, times.NEXT_GAP)
    if source.left < 0:
        return now + source.mean_gap * draw
    return _next_counted(source, now, draw)


@subroutine
def _next_counted(source: Record, now: float, draw: float) -> float:
    if source.left == 0:
        return NEVER
    least = -math.expm1(-draw / source.left)  # of that many uniforms
    source.left -= 1
    return min(now + (source.until - now) * least, source.until * _JUST_UNDER)
