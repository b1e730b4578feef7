"""The master problem: the cheapest choice that covers the load and satisfies the cuts.

This is the only module that knows PuLP, whose versions 3 and 4 differ.
"""

from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
import pulp

from ctmc_cc.errors import InputError
from ctmc_cc.model.tables import Floats, Ints, Tables
from ctmc_cc.model.values import MOST_AGENTS
from staffing.search.space import Space

_PENALTY = 1000.0  # times an agent's cost, per agent's worth of a need that cannot be met
_EXACT_UP_TO = 16  # options; above that, the linear program is solved and rounded
_GAP = 0.01  # the local search refines the answer, so a proof of optimality is time lost


class Master:
    """Needs are elastic, so the problem is infeasible only if the space's own rules conflict."""

    def __init__(self, space: Space, *, gap: float | None = None) -> None:
        """With a `gap`, the choice is whole and that near the cheapest, whatever its size."""
        self._space, self._gap = space, gap or _GAP
        self._problem = pulp.LpProblem("staffing", pulp.LpMinimize)
        self._count = 0
        self._shortfalls: list[Any] = []
        kind = pulp.LpInteger if gap or len(space.costs) <= _EXACT_UP_TO else pulp.LpContinuous
        self._choice = [self._variable(kind) for _ in space.costs]
        self._cells = [self._variable() for _ in range(space.cover.shape[0])]
        for cell, row in zip(self._cells, self._rows(space.cover), strict=True):
            self._problem += row - cell == 0
        for row, allowance in zip(self._rows(space.rules), space.allowance.tolist(), strict=True):
            self._problem += row + allowance >= 0

    def _variable(self, kind: str = pulp.LpContinuous) -> Any:
        self._count += 1
        return self._problem.add_variable(f"v{self._count:07}", 0, None, kind)

    def _rows(self, matrix: Any) -> Iterable[Any]:
        for start, end in zip(matrix.indptr, matrix.indptr[1:], strict=False):
            yield _sum([self._choice[n] for n in matrix.indices[start:end]], matrix.data[start:end])

    def _need(self, expression: Any, least: float) -> None:
        """Require `expression >= least`, both in agents."""
        self._shortfalls.append(self._variable())
        self._problem += expression + self._shortfalls[-1] >= least

    def cover_load(self, tables: Tables) -> None:
        """Require that each period's calls can be shared out among the groups that know them."""
        groups = list(tables.center.groups.values())
        for p, volumes in enumerate(tables.volume):
            working = np.array([self._variable() for _ in tables.link_type], dtype=object)
            for k, route in enumerate(map(list, tables.routes)):
                handle = tables.handle.mean[p, route]
                load = volumes[k] * handle.min() / tables.center.period
                self._need(_sum(working[route], handle.min() / handle), load)
                if load:  # however light the load, somebody must be there to take it
                    cells = p * len(groups) + tables.link_group[route]
                    self._need(_sum([self._cells[n] for n in cells], np.ones(len(route))), 1.0)
            for i, group in enumerate(groups):
                own = working[tables.link_group == i]
                room = (group.max_occupancy or 1.0) * self._cells[p * len(groups) + i]
                self._problem += room - _sum(own, np.ones(len(own))) >= 0

    def cover_cells(self, agents: Ints) -> None:
        """Require these agents in each cell."""
        for n in np.flatnonzero(agents):
            self._need(self._cells[n], int(agents.flat[n]))

    def add_cut(self, slopes: Floats, least: float) -> None:
        """Require `slopes @ cells >= least`."""
        used, scale = np.flatnonzero(slopes), slopes.max()
        self._need(_sum([self._cells[n] for n in used], slopes[used] / scale), least / scale)

    def solve(self, floor: Ints | None = None) -> Floats:
        """The cheapest choice, perhaps fractional, with at least `floor` agents in each cell."""
        space = self._space
        for variable, low, high in zip(self._choice, space.lower, space.upper, strict=True):
            variable.lowBound, variable.upBound = int(low), int(min(high, MOST_AGENTS))
        for n, cell in enumerate(self._cells):
            cell.lowBound = 0 if floor is None else int(floor[n])
        weights = [*space.costs / space.unit_cost, *[_PENALTY] * len(self._shortfalls)]
        self._problem.setObjective(_sum([*self._choice, *self._shortfalls], weights))
        # The status differs between versions, and is not always true: judge the values instead.
        _solve_aside(self._problem, self._gap)
        choice = np.array([variable.value() for variable in self._choice], dtype=float)
        if np.isnan(choice).any() or (space.slack(choice) < -1e-6).any():
            raise InputError(
                "min_agents: no choice of shifts gives every group its min_agents within the "
                "limits of max_agents. Loosen one of them, or add shifts."
            )
        return choice


def _solve_aside(problem: Any, gap: float) -> None:
    """HiGHS is deaf to Ctrl-C, so it gets a thread, which an interrupt leaves to finish alone."""
    pool = ThreadPoolExecutor(1)
    try:
        pool.submit(problem.solve, pulp.HiGHS(msg=False, gapRel=gap)).result()
    finally:
        pool.shutdown(wait=False)


def _sum(variables: Iterable[Any], weights: Iterable[float]) -> Any:
    return pulp.lpSum(float(w) * v for v, w in zip(variables, weights, strict=True))
