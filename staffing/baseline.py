"""The usual practice: each queue staffed alone, period by period, by Erlang C."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ctmc_cc.erlang import formulas
from ctmc_cc.model.attendance import working_share
from ctmc_cc.model.center import DEFAULT_WITHIN, threshold
from ctmc_cc.model.tables import Ints, Tables
from staffing.search.master import Master
from staffing.search.space import Space, cell_bounds, cell_costs

_CUSTOMARY_LEVEL = 0.8  # for a queue with no target that Erlang C can speak to
_GAP = 0.005


def erlang_staffing(tables: Tables, space: Space) -> Ints:
    """(P, I) agents when each queue has its own, all from the group that is cheapest for it."""
    agents = np.zeros(space.shape, np.int64)
    costs = cell_costs(tables.center).reshape(space.shape)
    staffable = (space.cover.maximum(0) @ space.upper).reshape(space.shape) > 0
    for p, k in zip(*np.nonzero(tables.volume), strict=True):
        needs = {
            tables.link_group[link]: _agents_alone(tables, p, link) for link in tables.routes[k]
        }
        group = min(needs, key=lambda i: (not staffable[p, i], needs[i] * costs[p, i]))
        agents[p, group] += needs[group]
    agents = np.ceil(agents / working_share(tables, "dtmc") - 1e-9).astype(np.int64)
    return np.maximum(agents, cell_bounds(tables)[0].reshape(space.shape))


def erlang_schedule_cost(tables: Tables, space: Space) -> float:
    """The cost of covering `erlang_staffing` with shifts. Like it, that knows no `max_agents`."""
    free = replace(space, rules=space.rules[:0], allowance=space.allowance[:0])
    return free.cost(cover_with_shifts(free, erlang_staffing(tables, free)))


def cover_with_shifts(space: Space, agents: Ints, gap: float = _GAP) -> Ints:
    """The cheapest shifts that give at least these agents, as far as the rules allow."""
    master = Master(space, gap=gap)
    master.cover_cells(agents)
    return master.solve().round().astype(np.int64)


def _agents_alone(tables: Tables, period: int, link: int) -> int:
    center, k = tables.center, tables.link_type[link]
    handle = tables.handle.mean[period, link]
    load = tables.volume[period, k] * handle / center.period
    promises = list(_promises(tables, period, list(center.calls)[k]))
    owners = center, list(center.calls.values())[k]
    if not any(owner.target or owner.period_target for owner in owners):
        return 0  # as the search does
    promises = promises or [(_CUSTOMARY_LEVEL, DEFAULT_WITHIN, math.inf)]
    occupancy = list(center.groups.values())[tables.link_group[link]].max_occupancy or 1.0
    agents = max(math.floor(load) + 1, math.ceil(load / occupancy))
    for level, within, wait in promises:
        while (
            formulas.late_share(load, agents, within / handle) > 1.0 - level
            or formulas.average_wait(load, agents) * handle > wait
        ):
            agents += 1
    return agents


def _promises(tables: Tables, period: int, name: str) -> Iterator[tuple[float, float, float]]:
    """The level, its threshold and the longest mean wait of each target that covers a queue."""
    center = tables.center
    for who, owner in ((name, center.calls[name]), (None, center)):
        for in_period, target in ((False, owner.target), (True, owner.period_target)):
            if target and (target.level or target.max_average_wait):
                level, wait = (
                    float(np.broadcast_to(value, center.periods)[period])
                    for value in (target.level or 0.0, target.max_average_wait or math.inf)
                )
                yield level, threshold(center, who, in_period=in_period), wait
