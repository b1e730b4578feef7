"""What the optimizer chooses: whole numbers of some options, each of which adds agents to cells.

A cell is one group in one period, numbered period by period. For `solve` an option is one agent in
one cell; for `schedule`, one agent on one shift.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from ctmc_cc.model.center import Center
from ctmc_cc.model.tables import Floats, Ints, Tables, columns
from ctmc_cc.model.values import MOST_AGENTS


@dataclass(frozen=True)
class Space:
    """Choices x with lower <= x <= upper and rules @ x + allowance >= 0."""

    shape: tuple[int, int]  # periods, groups
    cover: sparse.csr_array  # (cell, option)
    costs: Floats
    lower: Ints
    upper: Ints
    rules: sparse.csr_array  # (rule, option), of -1, 0 and 1
    allowance: Ints

    def agents(self, choice: Ints) -> Ints:
        """The (P, I) staffing of a choice."""
        return (self.cover @ choice).astype(np.int64).reshape(self.shape)

    def cost(self, choice: Ints) -> float:
        """The cost of a choice, rounded so that equal costs compare equal."""
        return float(f"{self.costs @ choice:.12g}")

    def slack(self, choice: Ints) -> Floats:
        """How far each rule is from being broken."""
        return self.rules @ choice + self.allowance

    @property
    def is_small(self) -> bool:
        """Whether a subgradient both ways fits in one pass, which allows a thorough search."""
        return len(self.costs) <= 31

    @property
    def unit_cost(self) -> float:
        """The cost of a typical agent."""
        return float(np.median(self.costs[self.costs > 0]))


def cell_costs(center: Center) -> Floats:
    """The cost of one agent in each cell."""
    return columns((group.cost for group in center.groups.values()), center.periods).ravel()


def cell_bounds(tables: Tables) -> tuple[Ints, Ints]:
    """The least and most agents in each cell. A closed period gets none."""
    center, groups = tables.center, tables.center.groups.values()
    lower = columns((group.min_agents for group in groups), center.periods)
    limits = (MOST_AGENTS if group.max_agents is None else group.max_agents for group in groups)
    lower, upper = (b * is_open(tables)[:, None] for b in (lower, columns(limits, center.periods)))
    return lower.astype(np.int64).ravel(), upper.astype(np.int64).ravel()


def is_open(tables: Tables) -> np.ndarray:
    """Per period, whether any call is expected or may be dialed."""
    center = tables.center
    reach = columns(
        (c.dialer.reach if c.dialer else 0 for c in center.calls.values()), center.periods
    )
    return (tables.volume + reach).sum(axis=1) > 0


def staffing_space(tables: Tables) -> Space:
    """Any number of agents in each cell."""
    center, (lower, upper) = tables.center, cell_bounds(tables)
    return Space(
        shape=(center.periods, len(center.groups)),
        cover=sparse.eye_array(len(lower), format="csr"),
        costs=cell_costs(center),
        lower=lower,
        upper=upper,
        rules=sparse.csr_array((0, len(lower))),
        allowance=np.zeros(0, np.int64),
    )


def with_somebody_for(space: Space, tables: Tables, types: list[int]) -> Space:
    """Add the rule that these types have an agent whenever they have calls, where they can."""
    groups = space.shape[1]
    rows = [
        space.cover[p * groups + tables.link_group[list(tables.routes[k])]].sum(axis=0)
        for k in types
        for p in np.flatnonzero(tables.volume[:, k])
    ]
    rules = [sparse.csr_array([row]) for row in rows if np.maximum(row, 0) @ space.upper > 0]
    allowance = np.append(space.allowance, np.full(len(rules), -1))
    return replace(space, rules=sparse.vstack([space.rules, *rules], "csr"), allowance=allowance)


def without_groups(space: Space, groups: list[int]) -> Space:
    """Take away every option that puts an agent into one of these groups, unless one must."""
    cells = np.isin(np.arange(space.cover.shape[0]) % space.shape[1], groups)
    return replace(space, upper=np.where(abs(space.cover).T @ cells > 0, space.lower, space.upper))
