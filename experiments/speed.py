"""Speed per core beside ContactCenters, SimPy and Ciw, after checking that the answers agree.

ContactCenters runs if CONTACTCENTERS names the folder of its jars; SimPy and Ciw if installed.
"""

import multiprocessing
import os
import statistics
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from importlib.util import find_spec
from typing import NamedTuple

import ctmc_cc as cc
import staffing
from experiments import common
from experiments.peers import Timing, contactcenters

# The sides take turns, so that a slow spell of the host falls on both. In a turn the shortest run
# counts, and of the turns, the one with the median ratio.
TURNS, RUNS = 3, 6
AVX2 = {"NUMBA_CPU_NAME": "haswell", "NUMBA_CPU_FEATURES": "+avx2,+fma,+bmi,+bmi2"}


class Case(NamedTuple):
    """One piece of work. Each side runs enough replications for about a second."""

    label: str
    model: str
    kind: str  # "dtmc", "des", "subgradient" or "neighbours"
    ours: int
    theirs: int


CASES = [
    Case("DTMC, one staffing", "one-skill-25000", "dtmc", 2000, 500),
    Case("DTMC, one staffing", "three-skills", "dtmc", 2000, 500),
    Case("DTMC, subgradient (7 staffings)", "three-skills", "subgradient", 1400, 80),
    Case("DTMC, 64 neighbouring staffings", "three-skills", "neighbours", 1000, 8),
    Case("DTMC, subgradient (90 staffings)", "large-65x89", "subgradient", 60, 2),
    Case("Detailed simulator", "three-skills", "des", 1200, 120),
]


def time_ours(case: Case) -> tuple[float, cc.Estimate]:
    """Seconds per replication through the public functions, and the first service level."""
    center, options = common.model(case.model), {"replications": case.ours, "threads": 1}
    if case.kind == "subgradient":
        seconds, slopes = common.best_time(lambda: staffing.subgradient(center, **options), RUNS)
        return seconds / case.ours, slopes.result.service_level()
    options["engine"] = "des" if case.kind == "des" else "dtmc"
    staffings = _staffings(case)
    seconds, results = common.best_time(
        lambda: cc.simulate_many(center, staffings, **options), RUNS
    )
    return seconds / case.ours, results[0].service_level()


def _staffings(case: Case) -> list[list[int]]:
    center = common.model(case.model)
    base = common.own_agents(center)
    if case.kind == "subgradient":
        return [base] + [[n + (i == j) for j, n in enumerate(base)] for i in range(len(base))]
    return common.neighbours(center) if case.kind == "neighbours" else [base]


def _check(case: Case, peer: Timing, replications: int) -> str:
    """Refuse to compare the speed of simulators that disagree."""
    ours = cc.simulate(
        common.model(case.model), design="plain", replications=case.ours, threads=1
    ).service_level()
    # A handful of replications gives no usable standard error, so scale ours instead.
    error = common.standard_error(ours) * (case.ours / replications) ** 0.5
    gap = common.gap(ours, peer.service_levels[0], max(error, peer.standard_errors[0]))
    if abs(gap) > 4:
        raise SystemExit(f"{case.model}: the service levels are {gap:.1f} standard errors apart.")
    return f"{gap:+.1f}"


def time_peer(case: Case) -> tuple[float, str]:
    """ContactCenters' seconds per replication, and how well it agrees."""
    if not contactcenters.available():
        return float("nan"), "-"
    center, engine = common.model(case.model), "des" if case.kind == "des" else "dtmc"
    timing = contactcenters.run(center, _staffings(case), engine=engine, replications=case.theirs)
    return timing.seconds / case.theirs, _check(case, timing, case.theirs)


def beside_contactcenters(
    cases: list[Case], ratios: dict[str, float], full: bool
) -> Iterator[list]:
    """One row per case."""
    os.environ.update(AVX2 if full else {})  # numba has read it already, so only children see it
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as child:
        for case in cases:
            turns = []
            for _ in range(TURNS if full else 1):
                limited = child.submit(time_ours, case).result()[0] if full else float("nan")
                (peer, agreement), ours = time_peer(case), time_ours(case)[0]
                turns.append((peer / ours, peer / limited, peer, ours, agreement))
            turns.sort()
            ratio, _, peer, ours, agreement = turns[len(turns) // 2]
            ratios[f"{case.label}, {case.model}"] = ratio
            yield [
                case.label,
                case.model,
                agreement,
                *(f"{1000 * seconds:,.2f}" for seconds in (peer, ours)),
                f"{ratio:.1f}× ({turns[0][0]:.1f} to {turns[-1][0]:.1f})",
                f"{statistics.median(turn[1] for turn in turns):.1f}×",
            ]


def beside_python(cases: list[Case], replications: int) -> Iterator[list]:
    """SimPy on both small models, and Ciw on the one that it can express."""
    from experiments.peers.python_simulators import run_ciw, run_simpy

    for name, run, case in (
        ("Ciw", run_ciw, cases[0]),
        ("SimPy", run_simpy, cases[0]),
        ("SimPy", run_simpy, cases[1]),
    ):
        center = common.model(case.model)
        timing = run(center, common.own_agents(center), replications=replications)
        peer, agreement = timing.seconds / replications, _check(case, timing, replications)
        ratios = (peer / time_ours(case._replace(kind=kind))[0] for kind in ("dtmc", "des"))
        yield [name, case.model, agreement, f"{1000 * peer:,.0f}", *(f"{r:,.0f}×" for r in ratios)]


def main() -> None:
    """Print the tables."""
    flags = common.flags(__doc__, plot="save a chart of the ratios to this file")
    cases = [case._replace(ours=20, theirs=2) for case in CASES] if flags.quick else CASES
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, [max(os.sched_getaffinity(0))])  # Java inherits it
    ratios: dict[str, float] = {}
    print("Milliseconds per replication, on one core.\n")
    common.print_table(
        [
            "work",
            "model",
            "gap (s.e.)",
            "ContactCenters",
            "ours",
            "ratio (range)",
            "ratio, AVX2",
        ],
        beside_contactcenters(cases, ratios, full=not flags.quick),
    )
    if find_spec("ciw") and find_spec("simpy"):
        headers = ["peer", "model", "gap (s.e.)", "ms", "our DTMC", "our detailed simulator"]
        common.print_table(headers, beside_python(cases, 2 if flags.quick else 8))
    if flags.plot:
        from experiments.plots import plot_ratios

        plot_ratios(ratios, flags.plot)


if __name__ == "__main__":
    main()
