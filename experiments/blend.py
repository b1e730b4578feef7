"""Tables 4 to 7 of Pichitlamken, Deslauriers, L'Ecuyer and Avramidis (2003), ours beside theirs.

The first table reads the paper to the letter, and the second changes, one at a time, what the paper
leaves open. The third takes the two changes that matter most. No parameter is fitted.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

import ctmc_cc as cc
from experiments import common

# Table 3's average numbers of agents, before the efficiency factors.
AGENTS = {
    "inbound_only": [
        *(11.4, 18.6, 24.3, 27.9, 28.1, 28.1, 27.7, 27.8, 25.8, 25.9, 29.0, 28.9, 26.6),
        *(25.0, 25.6, 26.5, 24.8, 21.4, 19.6, 9.9, 4.1, 3.2, 2.8, 3.3, 3.2),
    ],
    "blend": [0] * 12
    + [6.1, 14.1, 19.5, 21.7, 20.2, 18.6, 14.1, 21.3, 21.2, 20.6, 19.8, 21.9, 20.8],
}
MEASURES = {
    "service_level": "QoS, %",
    "abandoned": "abandoned",
    "outbound_dialed": "dialed",
    "outbound_answered": "outbound served",
    "mismatches": "mismatches",
    "occupancy": "occupation, %",
}
# The paper's figures in that order. Only Table 4 has the calls dialed.
TABLE_4 = (88.3, 26.9, 1952.9, 601.7, 44.4, 71.1)
TABLE_5 = {
    1.2: (86.0, 36.1, None, 639.0, 2.2, 72.0),
    1.4: (85.4, 38.2, None, 652.6, 15.3, 72.3),
    1.6: (84.5, 41.6, None, 669.5, 75.0, 72.8),
    2.0: (84.1, 42.8, None, 677.0, 98.8, 73.0),
}
TABLE_6 = (85.4, 34.6, None, 540.4, 39.3, 68.8)
TABLE_7 = (91.7, 16.5, None, 572.0, 42.2, 70.2)


def nearest(agents: np.ndarray) -> np.ndarray:
    """Halves go up."""
    return np.floor(agents + 0.5)


def changed(center: cc.Center, call_type: str, **keys: Any) -> cc.Center:
    """With some keys of one call type replaced."""
    return center.replace(calls=center.calls | {call_type: center.calls[call_type].replace(**keys)})


def dialing(center: cc.Center, **keys: Any) -> cc.Center:
    """With some keys of the dialer replaced."""
    return changed(center, "outbound", dialer=center.calls["outbound"].dialer.replace(**keys))


def staffed(center: cc.Center, share: float = 1.0, rounding: Any = np.ceil) -> cc.Center:
    """Section 4 multiplies the average agents by the efficiency, and takes the next integer.

    Occupancy divides by the roster, which here has to be a whole number too.
    """
    groups = {}
    for name, group in center.groups.items():
        average = share * np.array(AGENTS[name])
        working = rounding(np.round(average * group.efficiency, 9))
        roster = np.maximum(nearest(average), working)
        efficiency = np.where(working > 0, working / np.maximum(roster, 1), 1.0)
        groups[name] = group.replace(agents=roster, efficiency=efficiency)
    return center.replace(groups=groups)


def markov(center: cc.Center) -> cc.Center:
    """Section 5.3: no busyness, and exponential handle times."""
    means = center.calls["inbound"].handle_time.mean
    return changed(center.replace(busyness=None), "inbound", handle_time={"mean": means})


def tables(center: cc.Center, rounding: Any) -> Iterator[tuple[str, cc.Center, tuple]]:
    """Each row of the paper, with its center."""
    yield "4", staffed(center, 1.0, rounding), TABLE_4
    for tau, theirs in TABLE_5.items():
        rule = {"per_free_agent": tau, "min_free": 1, "when": None, "hold_back_when": None}
        yield f"5, τ = {tau}", dialing(staffed(center, 1.0, rounding), **rule), theirs
    yield "6", staffed(center, 0.95, rounding), TABLE_6
    yield "7", markov(staffed(center, 1.0, rounding)), TABLE_7


def readings(example: cc.Center) -> Iterator[tuple[str, cc.Center]]:
    """Table 4 under other readings of the paper."""
    center = staffed(example)
    yield "as above", center
    yield "agents rounded to the nearest", staffed(example, rounding=nearest)
    yield "the bundled example: roster rounded first", example
    yield "N₂ ≥ 1", dialing(center, min_free=1)
    yield "only blend agents wake the dialer", dialing(center, wakes="skilled_agent")
    yield "ringing calls count", dialing(center, count_ringing=True)
    yield "QoS credits short abandons", center.replace(service_level="credit_short_abandons")
    yield "QoS of answered calls", center.replace(service_level="of_answered")
    lognormal = {"distribution": "lognormal", "mean": 440.2, "cv": 1.5}
    yield "outbound lognormal, cv 1.5", changed(center, "outbound", handle_time=lognormal)


def figures(center: cc.Center, replications: int) -> list[tuple[float, float]]:
    """The value and half-width of each measure, in the paper's units."""
    result = cc.simulate(center, engine="des", replications=replications)
    found = [(result.estimate(name), 100 if "%" in text else 1) for name, text in MEASURES.items()]
    return [(unit * one.value, unit * one.half_width) for one, unit in found]


def print_beside(center: cc.Center, rounding: Any, replications: int) -> None:
    """Tables 4 to 7."""
    rows, widest = [], np.zeros(len(MEASURES))
    for label, variant, theirs in tables(center, rounding):
        ours = figures(variant, replications)
        widest = np.maximum(widest, [half_width for _, half_width in ours])
        pairs = zip(ours, theirs, strict=True)
        rows.append([label, *(f"{v:.1f}" + (f" ({t})" if t else "") for (v, _), t in pairs)])
    rows.append(["our largest half-width", *(f"{half_width:.2f}" for half_width in widest)])
    common.print_table(["table (the paper's figure)", *MEASURES.values()], rows)


def main(replications: int) -> None:
    """Print the three tables."""
    example = cc.example("blend")
    print_beside(example, np.ceil, replications)
    others = (
        [label, *(f"{value:.1f}" for value, _ in figures(center, replications))]
        for label, center in readings(example)
    )
    common.print_table(["reading of Table 4", *MEASURES.values()], others)
    print_beside(dialing(example, count_ringing=True), nearest, replications)


if __name__ == "__main__":
    main(20 if common.flags(__doc__).quick else 10_000)
