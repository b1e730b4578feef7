"""Which call ends, in a group whose skills differ in speed.

Each call in service owns a stretch of the group's slots as long as its speed. If every lane laid
out its own calls, one extra call would shift all the stretches after it, and the lanes would drift
apart. So the first lane's calls are laid out, and another lane uses the same stretch for each call
that it has too. Its further calls go into the stretches that it leaves spare.
"""

import numpy as np

from ctmc_cc.dtmc import lanes
from ctmc_cc.dtmc.lanes import Mask
from ctmc_cc.dtmc.state import Chain, Record
from ctmc_cc.jit.compiler import inline


@inline
def finish(chain: Chain, group: Record, slot: float) -> Mask:
    """End the call at this slot, and return the lanes that have one there."""
    spare = chain.scratch.lanes  # per lane: how much of its spare length lies before the slot
    others = lanes.every(spare) ^ np.uint64(1)
    lanes.fill(spare, 0.0)
    for number in range(group.first_pool, group.end_pool):
        pool = chain.pools[number]
        first = pool.serving[0]
        if slot < first * pool.speed:
            place = slot / pool.speed
            shared = lanes.exceed(pool.serving, place)
            lanes.add_surplus(spare, place, pool.serving, pool.speed)
            further = _finish_further(chain, group, others & ~shared)
            lanes.add(pool.serving, -1.0, shared)
            return shared | further
        slot -= first * pool.speed
        lanes.add_surplus(spare, first, pool.serving, pool.speed)
    lanes.add(spare, slot, others)
    return _finish_further(chain, group, others)


@inline
def _finish_further(chain: Chain, group: Record, mask: Mask) -> Mask:
    """Lay the calls that the first lane lacks along the spare length, and end any at the slot."""
    spare, done = chain.scratch.lanes, np.uint64(0)
    if mask:
        for number in range(group.first_pool, group.end_pool):
            pool = chain.pools[number]
            first = pool.serving[0]
            lanes.add_surplus(spare, pool.serving, first, -pool.speed)
            ending = mask & ~done & lanes.exceed(pool.serving, first) & ~lanes.exceed(spare, 0.0)
            lanes.add(pool.serving, -1.0, ending)
            done |= ending
    return done
