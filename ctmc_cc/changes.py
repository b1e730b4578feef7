"""Sampling a base staffing together with changes to it, each of one group in one period."""

import numpy as np

from ctmc_cc import attendance
from ctmc_cc.model.tables import Ints
from ctmc_cc.sampling import Method, Sample
from ctmc_cc.stats.design import Stream, draw_days
from ctmc_cc.stats.measures import Readout
from ctmc_cc.stats.sums import Sums

_ONE_PASS = 63  # changes; with no more, there is nothing for splitting to save


def sample_changes(
    readout: Readout, base: Ints, changes: Ints, engine: str, stream: Stream
) -> Sample:
    """A paired sample of `base` and then each change: rows of period, group and new agents.

    The changes are sorted by period, and the readout's figures are ratios of counted things.
    """
    method = Method(engine, paired=True)
    if engine == "dtmc" and len(base) > 1 and len(changes) > _ONE_PASS:
        return SplitSample(readout, base, changes, stream)
    staffings = np.repeat(base[None], 1 + len(changes), axis=0)
    staffings[1 + np.arange(len(changes)), changes[:, 0], changes[:, 1]] = changes[:, 2]
    return Sample(readout, staffings, method, stream)


class SplitSample(Sample):
    """The same sums, by splitting and merging."""

    def __init__(self, readout: Readout, base: Ints, changes: Ints, stream: Stream) -> None:
        self._changes = changes
        super().__init__(readout, base[None], Method("dtmc", paired=True), stream)

    def _prepare(self) -> tuple[float, int]:
        from ctmc_cc.dtmc.split_engine import SplitEngine

        tables, changes = self.readout.tables, self._changes.copy()
        shares = attendance.working_share(tables, "dtmc")[changes[:, 0], changes[:, 1]]
        changes[:, 2] = attendance.rounded(changes[:, 2] * shares)
        base = attendance.working(tables, "dtmc", self.staffings[0])
        self._split = SplitEngine(self.readout, base, changes)
        # A batch's sums are as large as a few of its days, so a batch of one would mostly add them.
        return self._split.work, self._split.numbers // 4

    def _run_batch(self, days: tuple[int, int]) -> tuple[Sums, int, int]:
        forms, *steps = self._split.run(draw_days(self.readout.tables, self.stream, *days))
        top, bottom = np.split(forms, 2)
        return Sums.of(top, bottom, paired=True), steps[0], steps[1]
