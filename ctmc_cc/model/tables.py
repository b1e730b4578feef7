"""A center as arrays. P is periods, K call types, I groups, L links (one skill of one group)."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ctmc_cc.model.center import Center, groups_serving, threshold
from ctmc_cc.model.parts import FAMILIES, Distribution

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]

UNLIMITED = 2**40


class Durations(NamedTuple):
    """Distributions by period (rows) and owner (columns)."""

    family: Ints  # index into FAMILIES
    mean: Floats  # seconds; infinite for callers who never hang up
    cv: Floats


class Timeline(NamedTuple):
    """The stretches of a day: the warm-up if any, each period, and the time after closing."""

    periods: Ints  # whose values apply
    lengths: Floats  # seconds; the last is infinite
    counted: Ints  # where it is counted; P for not at all


@dataclass(frozen=True)
class Tables:
    """What the engines and the optimizer read. Links run group by group, in order of preference."""

    center: Center
    volume: Floats  # (P, K)
    balk: Floats  # (P, K)
    patience: Durations  # (P, K)
    handle: Durations  # (P, L)
    link_type: Ints  # (L,)
    link_group: Ints  # (L,)
    routes: tuple[tuple[int, ...], ...]  # per type, the links that an arriving call tries
    thresholds: Floats  # (K, J): the waits that each type is measured against
    timeline: Timeline
    capacity: int


def tabulate(center: Center) -> Tables:
    """Lay a center out as arrays."""
    periods, calls = center.periods, center.calls
    links = [(name, call) for name, group in center.groups.items() for call in group.calls]
    link_number, type_number, group_number = map(_numbered, (links, calls, center.groups))
    handle = [center.groups[g].handle_times.get(k, calls[k].handle_time) for g, k in links]
    return Tables(
        center=center,
        volume=columns((call.volume for call in calls.values()), periods),
        balk=columns((call.balk for call in calls.values()), periods),
        patience=_durations([call.patience for call in calls.values()], periods),
        handle=_durations(handle, periods),
        link_type=np.array([type_number[call] for _, call in links]),
        link_group=np.array([group_number[group] for group, _ in links]),
        routes=tuple(tuple(link_number[g, k] for g in groups_serving(center, k)) for k in calls),
        thresholds=_thresholds(center),
        timeline=_timeline(center),
        capacity=UNLIMITED
        if center.queue_capacity is None
        else min(center.queue_capacity, UNLIMITED),
    )


def columns(items: Iterable[Any], periods: int) -> Floats:
    """A (P, n) array from n items that are each one number or one per period."""
    return np.column_stack([np.full(periods, item, dtype=float) for item in items])


def runs(owners: Ints) -> tuple[Ints, Ints]:
    """Where each owner's items begin and end, once the items are sorted by owner."""
    counts = np.bincount(owners)
    return counts.cumsum() - counts, counts.cumsum()


def _timeline(center: Center) -> Timeline:
    last = center.periods - 1
    warm_up = [(0, center.warm_up, last + 1)] if center.warm_up else []
    periods = [(p, center.period, p) for p in range(center.periods)]
    stretches = [*warm_up, *periods, (last, np.inf, last + 1)]
    return Timeline(*map(np.array, zip(*stretches, strict=True)))


def _numbered(items: Iterable[Any]) -> dict[Any, int]:
    return {item: number for number, item in enumerate(items)}


def _parameters(time: Distribution | tuple[Distribution, ...] | None) -> tuple[Any, Any, Any]:
    if time is None:
        return 0, np.inf, 1.0
    if isinstance(time, tuple):
        family, mean, cv = zip(*map(_parameters, time), strict=True)
        return family, mean, cv
    # A gamma of cv 1 is the exponential, for which the Markov chain is exact.
    exponential = time.distribution == "gamma" and time.cv == 1
    return 0 if exponential else FAMILIES.index(time.distribution), time.mean, time.cv or 1.0


def _durations(times: Sequence[Any], periods: int) -> Durations:
    family, mean, cv = (columns(p, periods) for p in zip(*map(_parameters, times), strict=True))
    return Durations(family.astype(np.int64), mean, cv)


def _thresholds(center: Center) -> Floats:
    """Each type's own thresholds and the center's; short rows repeat their first."""
    rows = [
        sorted({threshold(center, who, in_period=p) for who in (name, None) for p in (False, True)})
        for name in center.calls
    ]
    width = max(map(len, rows))
    return np.array([row + row[:1] * (width - len(row)) for row in rows])
