"""The whole center, and the checks that span its parts."""

from collections.abc import Iterable, Iterator
from typing import Annotated, Any, Self

import numpy as np
from pydantic import model_validator

from ctmc_cc.errors import suggest
from ctmc_cc.model import values
from ctmc_cc.model.base import Clock, Count, Duration, KeyProblem, Part, PositiveDuration, one_of
from ctmc_cc.model.parts import Busyness, CallType, Group, Target
from ctmc_cc.model.shifts import Shift

FORMAT = 1
ROUTINGS = ("priority", "longest_waiting", "longest_queue")
SERVICE_LEVELS = ("exclude_short_abandons", "credit_short_abandons", "of_offered", "of_answered")
DEFAULT_WITHIN = 20.0
MOST_PERIODS = 10_000
MOST_CALLS = 1e9


class Center(Part):
    """A call center. The keys are those of the model file, and take the same values."""

    format: Count = FORMAT
    name: str = ""
    start: Clock = "00:00"
    period: PositiveDuration
    periods: Count = 1
    warm_up: Duration = 0.0
    queue_capacity: Count | None = None
    routing: Annotated[str, one_of(*ROUTINGS)] = "priority"
    service_level: Annotated[str, one_of(*SERVICE_LEVELS)] = "exclude_short_abandons"
    busyness: Busyness | None = None
    full_time: PositiveDuration | None = None
    target: Target | None = None
    period_target: Target | None = None
    calls: dict[str, CallType]
    groups: dict[str, Group]
    shifts: dict[str, Shift] = {}  # noqa: RUF012 (pydantic copies defaults)

    @model_validator(mode="before")
    @classmethod
    def _check_format(cls, data: Any) -> Any:
        # Runs first: in a newer file, an unknown key is no spelling mistake.
        if isinstance(data, dict) and data.get("format", FORMAT) != FORMAT:
            raise KeyProblem(
                "format",
                f"this release reads format {FORMAT}, not {data['format']!r}. "
                f"Upgrade ctmc-cc, or write format = {FORMAT}.",
            )
        return data

    @model_validator(mode="after")
    def _check_whole(self) -> Self:
        _check_skills(self)
        # The one value that validation fills in; __dict__ because the model is frozen.
        self.__dict__["periods"] = _count_periods(self)
        _check_ranges(self)
        return self


def groups_serving(center: Center, call_type: str) -> tuple[str, ...]:
    """The groups that an arriving call tries, in order."""
    skilled = [name for name, group in center.groups.items() if call_type in group.calls]
    by_skills = sorted(skilled, key=lambda name: len(center.groups[name].calls))
    return center.calls[call_type].groups or tuple(by_skills)


def threshold(center: Center, call_type: str | None, *, in_period: bool) -> float:
    """The seconds within which an answer counts: the most specific `within` that is set."""
    owners: list[Center | CallType] = [] if call_type is None else [center.calls[call_type]]
    for owner in (*owners, center):
        targets = (owner.target, owner.period_target)
        for target in reversed(targets) if in_period else targets:
            if target is not None and target.within is not None:
                return target.within
    return DEFAULT_WITHIN


def period_start(center: Center, period: int) -> str:
    """The clock time at which a period, counted from 0, begins."""
    return values.clock_text(values.clock(center.start) + period * center.period)


def name_periods(center: Center, periods: np.ndarray) -> str:
    """Some periods, counted from 0 and in order, as stretches of clock time."""
    stretches = np.split(periods, np.flatnonzero(np.diff(periods) > 1) + 1)
    return ", ".join(
        f"{period_start(center, run[0])} to {period_start(center, run[-1] + 1)} "
        + (f"(periods {run[0] + 1} to {run[-1] + 1})" if len(run) > 1 else f"(period {run[0] + 1})")
        for run in stretches
    )


def check_names(key: str, names: Iterable[str], known: Iterable[str], kind: str) -> None:
    """Refuse a list with a name that is unknown or repeated."""
    seen: set[str] = set()
    for name in names:
        if name not in known:
            raise KeyProblem(key, f"'{name}' is not {kind}. {suggest(name, known)}")
        if name in seen:
            raise KeyProblem(key, f"'{name}' is listed twice. Remove one.")
        seen.add(name)


def _check_skills(center: Center) -> None:
    for key, parts in (("calls", center.calls), ("groups", center.groups)):
        if not parts:
            raise KeyProblem(key, f"there are none. Add a table such as [{key}.sales].")
    for name, group in center.groups.items():
        if not group.calls:
            raise KeyProblem(f"groups.{name}.calls", "the list is empty. Name a call type.")
        check_names(f"groups.{name}.calls", group.calls, center.calls, "a call type")
        key = f"groups.{name}.handle_times"
        check_names(key, group.handle_times, group.calls, "one of this group's calls")
    for name in center.calls:
        _check_route(center, name)
    for name, shift in center.shifts.items():
        check_names(f"shifts.{name}.groups", shift.groups or (), center.groups, "a group")


def _check_route(center: Center, name: str) -> None:
    skilled = [key for key, group in center.groups.items() if name in group.calls]
    if not skilled:
        raise KeyProblem(
            f"calls.{name}", f'no group serves this type. Add "{name}" to a group\'s calls.'
        )
    listed = center.calls[name].groups
    if listed is None:
        return
    key = f"calls.{name}.groups"
    check_names(key, listed, skilled, f"a group with '{name}' among its calls")
    for group in skilled:
        if group not in listed:
            raise KeyProblem(
                key, f"'{group}' has this skill but is not listed. Add it, or take its skill away."
            )


def _period_lists(value: Any, key: str) -> Iterator[tuple[str, int]]:
    """The place and length of every per-period list at or below `value`."""
    if isinstance(value, Part | dict):
        for name, item in dict(value).items():
            yield from _period_lists(item, f"{key}.{name}".removeprefix("."))
    elif isinstance(value, tuple) and value and not isinstance(value[0], str):
        yield key, len(value)
        if any(found for item in value for found in _period_lists(item, key)):
            raise KeyProblem(key, "this has a list inside a list. Give one value per period.")


def _count_periods(center: Center) -> int:
    lists = list(_period_lists(dict(center) | {"shifts": None}, ""))
    if "periods" in center.model_fields_set or not lists:
        periods, source = center.periods, f"periods is {center.periods}"
    else:
        periods, source = lists[0][1], f"{lists[0][0]} has {lists[0][1]}"
    if not 1 <= periods <= MOST_PERIODS:
        raise KeyProblem("periods", f"{periods} is out of range. Use 1 to {MOST_PERIODS:,}.")
    for key, length in lists:
        if length != periods:
            raise KeyProblem(
                key, f"the list has {length} values, but {source}. Give one, or one per period."
            )
    return periods


def _check_ranges(center: Center) -> None:
    owners = {"": center} | {f"calls.{name}.": call for name, call in center.calls.items()}
    for place, owner in owners.items():
        for key, _ in _period_lists(owner.target, f"{place}target"):
            raise KeyProblem(key, "a whole-day target is one value. For a list, use period_target.")
    for name, group in center.groups.items():
        if group.max_agents is not None and np.any(np.greater(group.min_agents, group.max_agents)):
            raise KeyProblem(f"groups.{name}.min_agents", "this is above max_agents. Lower it.")
    for name, call in center.calls.items():
        volume = np.broadcast_to(call.volume, center.periods)
        if volume.sum() + volume[0] * center.warm_up / center.period > MOST_CALLS:
            raise KeyProblem(
                f"calls.{name}.volume",
                f"this is past the limit of {MOST_CALLS:,.0f} calls. Use a shorter horizon.",
            )
