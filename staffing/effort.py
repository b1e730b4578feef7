"""How many replications each step of the search gets.

All of it follows from the model alone, never from the clock, so that a seed repeats its answer.
"""

from dataclasses import dataclass

import numpy as np

from ctmc_cc.model.tables import Tables
from staffing.space import Space

# By level of care. A slope's noise depends on how many calls the extra agent handles in all.
_CALLS_PER_SLOPE = (1500, 5000, 12000)
_MOST_CALLS_PER_SLOPE = (1.5e6, 4e6, 8e6)  # of the whole center
_CALLS_TO_DECIDE = 1.5e8
_MOST_TO_DECIDE = 100_000


@dataclass
class Effort:
    """Numbers of replications."""

    slopes: tuple[int, ...]  # for a subgradient, by level of care
    decide: int  # at which the search takes its estimate of a choice as it stands
    verify: int  # the most for a verification


def plan_effort(tables: Tables, space: Space) -> Effort:
    """The effort for a problem, if there is no time limit."""
    center, volume = tables.center, tables.volume.sum(axis=0)
    calls = max(volume.sum(), 1.0) * (1 + center.warm_up / center.period / center.periods)
    handle = np.average(tables.handle.mean.mean(axis=0), weights=volume[tables.link_type] + 1e-9)
    periods_worked = max(float(np.median(space.cover.sum(axis=0)[space.costs > 0])), 1.0)
    handled = periods_worked * center.period / handle
    load = max(calls, 10.0 * space.cover.shape[0])  # an idle cell takes time too
    slopes = tuple(
        int(np.clip(min(wanted / handled, most / load), 8 * 2**level, 4000))
        for level, (wanted, most) in enumerate(
            zip(_CALLS_PER_SLOPE, _MOST_CALLS_PER_SLOPE, strict=True)
        )
    )
    decide = int(np.clip(_CALLS_TO_DECIDE / load / center.periods**0.2, 100, _MOST_TO_DECIDE))
    return Effort(slopes, decide, 2 * decide)
