"""The event list, as a tournament tree with one leaf per source of events.

A node holds the earliest entry below it. An entry is the bits of a time, which order as the time
does, with the source's number in the lowest bits. So an update is a fixed number of integer minima
with no branch to mispredict, where a heap has one at every level.
"""

import math

import numpy as np

from ctmc_cc.des.state import Calendar
from ctmc_cc.jit.compiler import inline, unsigned

NEVER = math.inf
_NEVER_BITS = int(np.float64(NEVER).view(np.int64))


@inline
def clear(calendar: Calendar) -> None:
    """Cancel every event."""
    for source in range(len(calendar.times)):
        calendar.times[source] = NEVER
    for node in range(len(calendar.tree)):
        calendar.tree[node] = _NEVER_BITS


@inline
def schedule(calendar: Calendar, source: int, time: float) -> None:
    """Set a source's next event."""
    sources = len(calendar.times)
    calendar.times[source] = time
    earliest = np.float64(time).view(np.int64) & -sources | source
    node = unsigned(sources + source)
    calendar.tree[node] = earliest
    while node > 1:
        earliest = min(earliest, calendar.tree[unsigned(node ^ 1)])
        node = unsigned(node >> 1)
        calendar.tree[node] = earliest


@inline
def first(calendar: Calendar) -> int:
    """The source whose event comes next."""
    return unsigned(calendar.tree[1] & (len(calendar.times) - 1))


@inline
def is_sooner(calendar: Calendar, other: Calendar) -> bool:
    """Whether this calendar's next event comes before the other's."""
    return calendar.tree[1] < other.tree[1]


def for_sources(count: int) -> Calendar:
    """A calendar with room for this many sources."""
    leaves = 1 << max(count - 1, 0).bit_length()
    return Calendar(np.zeros(leaves), np.zeros(2 * leaves, np.int64))
