"""Load coverage, then cutting planes: the way from nothing to a choice near the targets."""

import math

import numpy as np

from ctmc_cc.model.tables import Floats, Ints
from staffing.search.evaluator import Slopes
from staffing.search.master import Master
from staffing.search.space import Space
from staffing.search.state import Search

_MOST_ROUNDS = 12
_NEAR = 0.1  # in score: about 1.5 points of a service level of 80%
_FAR = 1.5  # in score; this far down, a service level is too flat for a step of one agent
_STILL = 0.002
_MOST_RISE = 2.0  # in score; the most that one cut asks for


def cut_planes(search: Search) -> None:
    """Leave `search.current` at about the cheapest choice that the cuts allow."""
    evaluator, space = search.evaluator, search.space
    # Occupancy is not concave in the agents. Load coverage and the local search see to it.
    occupancy = evaluator.targets.is_occupancy[:, 0]
    master = Master(space)
    master.cover_load(evaluator.tables)
    search.current = evaluator.point(round_choice(space, master.solve()))
    for _ in range(_MOST_ROUNDS):
        point, replications = search.current, search.effort.slopes[0]
        evaluator.compare(point, [], 2 * replications)
        search.note("cuts", point)
        margins, agents = search.margins(point), space.agents(point.choice).ravel()
        if (margins + point.errors).min() > -_NEAR:
            return
        step = 1 if margins.min() > -_FAR else 1 + round(math.sqrt(agents.max()) / 4)
        slopes = _significant(evaluator.slopes(point, replications, step, both_ways=False))
        useful = np.flatnonzero((margins < 0) & (slopes.max(axis=1) > 0) & ~occupancy)
        for t in useful:
            # A faint slope must not ask for a crowd.
            rise = min(-margins[t], _MOST_RISE, slopes[t].max() * (1 + agents.sum() / 2))
            master.add_cut(slopes[t], slopes[t] @ agents + rise)
        # A cut says little about taking many agents away, so each round may drop only a few.
        floor = np.maximum(agents - np.ceil(np.sqrt(agents) / 2), 0).astype(np.int64)
        search.current = evaluator.point(round_choice(space, master.solve(floor)))
        # Once the cost stands still, what is left is rounding, which the local search does better.
        if abs(search.current.cost - point.cost) <= _STILL * point.cost and margins.min() > -_FAR:
            return


def _significant(slopes: Slopes) -> Floats:
    """The slopes, with zero for those that are only noise."""
    return np.where(np.abs(slopes.gain) > 2.0 * slopes.errors, slopes.gain, 0.0)


def round_choice(space: Space, fractional: Floats) -> Ints:
    """Whole numbers that keep the rules and cover about the same cells.

    Rounding each option alone would lose every small one. Instead all are rounded down, and then up
    one at a time, each time the one that best restores the cover.
    """
    choice = np.floor(fractional + 1e-6).astype(np.int64)
    options = np.flatnonzero(fractional - choice > 1e-6)
    cover, rules = space.cover[:, options].toarray(), space.rules[:, options].toarray()
    # Both a period's total and its split into groups matter.
    totals = cover.reshape(*space.shape, -1).sum(axis=1)
    cover = np.vstack([cover / 2, totals])
    missing, left = cover @ (fractional - choice)[options], np.ones(len(options), bool)
    while left.any():
        slack = space.slack(choice)[:, None]
        mended = (np.minimum(slack + rules, 0) - np.minimum(slack, 0)).sum(axis=0)
        closer = 2 * missing @ cover - 0.8 * (cover**2).sum(axis=0)
        merit = np.where(left, closer + 1e6 * mended, -np.inf)
        best = int(merit.argmax())
        if merit[best] <= 0:
            break
        choice[options[best]] += 1
        missing, left[best] = missing - cover[:, best], False
    return choice
