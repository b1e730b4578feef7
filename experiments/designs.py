"""What each sampling design is worth, and how often its intervals hold the exact value."""

import time
from functools import partial

import numpy as np

import ctmc_cc as cc
from ctmc_cc.stats.design import DESIGNS
from experiments import common
from tests import exact

ENGINES = ("dtmc", "des")
# Small enough to solve exactly. It has a peak, and calls that wait into the next period.
SMALL = cc.Center(
    period="10m",
    queue_capacity=6,
    busyness={"shape": 10},
    calls={"calls": {"volume": [8, 20, 10], "handle_time": 100, "patience": 300}},
    groups={"agents": {"calls": ["calls"], "agents": [3, 4, 3]}},
)


def suits(center: cc.Center, design: str, engine: str) -> bool:
    """Whether a design applies. Trying it also compiles its kernel."""
    try:
        cc.simulate(center, design=design, engine=engine, replications=2)
    except cc.InputError:
        return False
    return True


def worth(
    center: cc.Center, design: str, engine: str, days: int, seeds: int
) -> tuple[float, float, float]:
    """Against plain days: factors on the variances of service level and occupancy, and on time."""
    variances, seconds = np.zeros((2, 2)), np.full(2, np.inf)
    for seed in range(seeds):
        for n, name in enumerate(("plain", design)):
            start = time.perf_counter()
            result = cc.simulate(
                center, design=name, engine=engine, replications=days, seed=seed, threads=1
            )
            seconds[n] = min(seconds[n], time.perf_counter() - start)
            variances[n] += [
                result.service_level().half_width ** 2,
                result.occupancy().half_width ** 2,
            ]
    return *(variances[0] / variances[1]), seconds[0] / seconds[1]


def worth_row(design: str, quick: bool) -> list[str]:
    """The time saved for the same half-width of the service level, and the variance saved."""
    cells = [design]
    steady = cc.example("thirteen-hours").replace(busyness=None)
    for center, days in (
        (cc.example("thirteen-hours"), 2000),
        (steady, 2000),
        (cc.example("three-skills"), 400),
    ):
        for engine in ENGINES:
            if suits(center, design, engine):
                level, busy, speed = worth(
                    center, design, engine, *((20, 1) if quick else (days, 4))
                )
                cells.append(
                    f"{level * speed:.2g} ({busy if design.startswith('steps') else level:.3g})"
                )
            else:
                cells.append("")
    return cells


def coverage_row(design: str, level: float, seeds: int) -> list[str]:
    """The share of seeds whose interval, from the default 1,000 days, holds the exact level."""
    cells = [design]
    for engine in ENGINES:
        if not suits(SMALL, design, engine):
            cells.append("")
            continue
        run = partial(cc.simulate, SMALL, design=design, engine=engine, threads=1)
        found = (run(seed=seed).service_level() for seed in range(seeds))
        cells.append(f"{np.mean([abs(e.value - level) <= e.half_width for e in found]):.1%}")
    return cells


def main() -> None:
    """Print the tables."""
    flags = common.flags(__doc__, only="only worth or coverage", design="only names that begin so")
    names = ["auto", "scheme4"] if flags.quick else [name for name in DESIGNS if name != "auto"]
    names = [name for name in names if name.startswith(flags.design or "")]
    if flags.only != "coverage":
        models = ("thirteen-hours", "without busyness", "three-skills")
        headers = ["design", *(f"{model}, {engine}" for model in models for engine in ENGINES)]
        common.print_table(headers, (worth_row(n, flags.quick) for n in names if n != "plain"))
    if flags.only != "worth":
        level = exact.service_level(exact.over_busyness(SMALL, [20], 4 if flags.quick else 24), 20)
        seeds = 3 if flags.quick else 1500
        common.print_table(["design", *ENGINES], (coverage_row(n, level, seeds) for n in names))


if __name__ == "__main__":
    main()
