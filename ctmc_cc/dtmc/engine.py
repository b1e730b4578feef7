"""The chain as an engine: it deals staffings into passes and runs the kernel on each."""

from typing import NamedTuple

import numpy as np

from ctmc_cc.compiler import entry
from ctmc_cc.dtmc.build import Blueprint
from ctmc_cc.dtmc.kernel import run_days
from ctmc_cc.dtmc.state import MOST_CELLS, Chain, Plan
from ctmc_cc.model.tables import UNLIMITED, Ints, Tables
from ctmc_cc.stats.counters import Batch, Columns, Days

# Lanes per pass, and rough nanoseconds per event. Each width is compiled when first used.
_WIDTHS = {1: 12.0, 16: 20.0, 64: 30.0}
MOST_LANES = max(_WIDTHS)


class Tuning(NamedTuple):
    """Switches that change the speed but not what is estimated."""

    skipping: bool = True
    cells: int = MOST_CELLS  # 1 makes the search linear


class ChainEngine:
    """Simulates (n, P, I) staffings at one uniformization rate, so that all see the same events."""

    def __init__(self, tables: Tables, staffings: Ints, columns: Columns, tuning: Tuning) -> None:
        self._blueprint = Blueprint(tables)
        self._columns, self._tuning, self._count = columns, tuning, len(staffings)
        self._room = 64
        slots = self._blueprint.slots(staffings)
        passes = [staffings[n : n + MOST_LANES] for n in range(0, len(staffings), MOST_LANES)]
        widths = [min(width for width in _WIDTHS if width >= len(part)) for part in passes]
        self._plans = [
            self._blueprint.plan(part, slots, width)
            for part, width in zip(passes, widths, strict=True)
        ]
        self.work = self._blueprint.events(slots) * sum(_WIDTHS[width] for width in widths)

    def run(self, days: Days) -> Batch:
        """Simulate every staffing on each of these days."""
        chains = [self._run_pass(plan, days) for plan in self._plans]
        parts = [chain.counters["lanes"] for chain in chains]
        counters = parts[0] if len(parts) == 1 else np.concatenate(parts, axis=-1)
        taken = sum(int(chain.clock["taken"]) for chain in chains)
        total = sum(int(chain.clock["total"]) for chain in chains)
        return Batch(counters[..., : self._count], taken, total - taken)

    def _run_pass(self, plan: Plan, days: Days) -> Chain:
        width, room = plan.agents["lanes"].shape[-1], self._room
        while True:
            chain = self._blueprint.chain(self._columns, width, len(days.keys), room)
            clock = chain.clock
            clock["skipping"], clock["cell_limit"] = self._tuning
            # Lanes block different calls, so only a lone one keeps the rings within capacity.
            clock["ring_limit"] = clock["capacity"] if self._count == 1 else UNLIMITED
            entry(run_days, width)(chain, plan, self._blueprint.index(), days)
            if not clock["overflow"]:
                return chain
            # Room changes no random number, so the rerun is the same day with nothing dropped.
            self._room = room = 4 * room
