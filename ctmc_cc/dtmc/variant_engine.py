"""Runs the kernel of variants.py, on one staffing after another."""

import numpy as np

from ctmc_cc.dtmc import variants
from ctmc_cc.dtmc.engine import WIDTHS, Tuning, Workshop, count_steps
from ctmc_cc.dtmc.state import Chain, Plan
from ctmc_cc.jit.compiler import entry, zeros
from ctmc_cc.model.tables import Floats, Ints, Tables
from ctmc_cc.stats.counters import Batch, Columns, Days


class VariantEngine:
    """`path` is one of PATHS. To "split", `copies` says how often each period is simulated."""

    def __init__(
        self, tables: Tables, staffings: Ints, columns: Columns, path: str, copies: tuple[int, ...]
    ) -> None:
        self._workshop = Workshop(tables, columns, Tuning(), alone=True)
        self._path, self._columns = variants.PATHS.index(path), columns
        usual = [1 + columns.full * (path != "split")] * tables.center.periods
        self._copies = np.array([*(copies or usual), 1])
        blueprint = self._workshop.blueprint
        slots = blueprint.slots(staffings)
        self._plans = [blueprint.plan(staffing[None], slots, 1) for staffing in staffings]
        self.work = blueprint.work(slots) * WIDTHS[1] * len(staffings) * 2 * self._copies.mean()

    def run(self, days: Days) -> Batch:
        """Simulate every staffing on each of these days."""
        counters, chains = zip(*(self._run_one(plan, days) for plan in self._plans), strict=True)
        return Batch(np.stack(counters, axis=-1), *count_steps(list(chains)))

    def _run_one(self, plan: Plan, days: Days) -> tuple[Floats, Chain]:
        workshop, at = self._workshop, self._columns
        window = zeros(1, variants.WINDOW)[0]
        window["path"] = self._path
        found, trunk = np.zeros((2, len(days.keys), len(self._copies), at.size))

        def kernel(chain: Chain) -> None:
            found[:] = trunk[:] = 0.0
            room = chain.rings.shape[1]
            detours = variants.Detours(window, self._copies, np.zeros(64 * room), found, trunk)
            saved, index = workshop.chain(1, 0, room), workshop.blueprint.index()
            entry(variants.run_days, "variants")(chain, saved, plan, index, detours, days)

        chain = workshop.run(1, 2, kernel)
        if self._path == variants.SPLIT:
            return (found + trunk) / self._copies[:, None], chain
        trunk[..., at.queued : at.served] = found[..., at.queued : at.served]
        return trunk, chain
