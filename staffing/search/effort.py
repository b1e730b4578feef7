"""How many replications each step of the search gets.

All of it follows from the model alone, never from the clock, so that a seed repeats its answer.
"""

from dataclasses import dataclass

import numpy as np

from ctmc_cc.engines import approximations
from ctmc_cc.model.tables import Tables
from staffing.search.space import Space

# By level of care. A slope's noise depends on how many calls the extra agent handles in all.
_CALLS_PER_SLOPE = (1500, 5000, 12000)
_MOST_CALLS_PER_SLOPE = (1.5e6, 4e6, 8e6)  # of the whole center
_CALLS_TO_SEE = 10  # of the rarest target, in the smallest sample
_CALLS_TO_DECIDE = 1.5e8
_PER_ERLANG, _MOST_CALLS_FOR_SHIFTS = 30, 5e8
_WITHOUT_LANES = 30
_AMPLE, _MOST_TO_DECIDE = 4000, 40_000


@dataclass
class Effort:
    """Numbers of replications."""

    slopes: tuple[int, ...]  # for a subgradient, by level of care
    decide: int  # about the most that the search spends on a close call
    verify: int  # the most for a verification


def plan_effort(tables: Tables, space: Space, fewest_calls: float, engine: str) -> Effort:
    """The effort if there is no time limit. The rarest target has `fewest_calls` in a day."""
    center, volume = tables.center, tables.volume.sum(axis=0)
    calls = max(volume.sum(), 1.0) * (1 + center.warm_up / center.period / center.periods)
    handle = np.average(tables.handle.mean.mean(axis=0), weights=volume[tables.link_type] + 1e-9)
    periods_worked = max(float(np.median(space.cover.sum(axis=0)[space.costs > 0])), 1.0)
    handled = periods_worked * center.period / handle
    load = max(calls, 10.0 * space.cover.shape[0])  # an idle cell takes time too
    if engine == "des" and tables.general:  # no lanes, so each candidate takes a run of its own
        load = (load + _outbound_calls(tables)) * _WITHOUT_LANES
    slopes = tuple(
        int(np.clip(min(wanted / handled, most / load), 8 * 2**level, 4000))
        for level, (wanted, most) in enumerate(
            zip(_CALLS_PER_SLOPE, _MOST_CALLS_PER_SLOPE, strict=True)
        )
    )
    decide = _CALLS_TO_DECIDE / load
    if center.periods > 1 or approximations(tables):
        # Such searches have many more close calls, each of which matters less.
        decide = max(decide / 4, min(decide, _AMPLE))
    if periods_worked > 1 and engine == "dtmc":
        # One shift matters less as a center grows. The margins must shrink with it, or they would
        # hide a shift that could be dropped.
        peak = tables.volume.sum(axis=1).max() * handle / center.period
        decide = max(decide, min(_PER_ERLANG * peak, _MOST_CALLS_FOR_SHIFTS / load))
    decide = int(np.clip(decide, 100, _MOST_TO_DECIDE))
    least = int(min(_CALLS_TO_SEE / max(fewest_calls, 1e-9), decide / 20))
    return Effort(tuple(max(n, least) for n in slopes), decide, 2 * decide)


def _outbound_calls(tables: Tables) -> float:
    """Roughly how many will be dialed: a few for each that the targets ask for."""
    targets = [tables.center.target, *(call.target for call in tables.center.calls.values())]
    return 3.0 * sum(float(np.sum(target.min_outbound or 0)) for target in targets if target)
