"""Rules that watch the center as it runs: overflow stages and the dialer."""

from typing import Annotated, Any, Self

from pydantic import PlainValidator, model_validator

from ctmc_cc.model import values
from ctmc_cc.model.base import (
    Amounts,
    Count,
    Duration,
    Flag,
    KeyProblem,
    Part,
    PositiveDuration,
    one_of,
    per_period,
)
from ctmc_cc.model.behaviour import Ranks
from ctmc_cc.model.distributions import Times

WATCHED = ("queue_length", "free_agents", "busy_share", "service_level", "mismatch_rate")
OVER_TIME = WATCHED[3:]
_BOUNDS = ("above", "below", "at_least", "at_most")
_MOST_SLICES = 1000


def _level(value: Any) -> float:
    return values.share(value) if isinstance(value, str) else values.amount(value)


Bound = Annotated[float | tuple[float, ...], per_period(_level)]


class Condition(Part):
    """Bounds on something that can be seen at this moment, or over the last few minutes."""

    measure: Annotated[str, one_of(*WATCHED)]
    call_type: str | None = None
    group: str | None = None
    above: Bound | None = None
    below: Bound | None = None
    at_least: Bound | None = None
    at_most: Bound | None = None
    over: PositiveDuration | None = None
    slices: Count = 60  # the window moves on by `over` / `slices` at a time
    within: Duration | None = None
    finished_only: Flag = False  # as in a report: only calls, and slices, that have ended

    @model_validator(mode="after")
    def _check(self) -> Self:
        bounds = [(key, getattr(self, key)) for key in _BOUNDS if getattr(self, key) is not None]
        if not bounds:
            raise ValueError(f"this has no bound. Add one of: {', '.join(_BOUNDS)}.")
        for key, bound in bounds if self.measure not in WATCHED[:2] else ():
            try:
                values.by_period(values.share)(bound)
            except ValueError as error:
                raise KeyProblem(key, str(error)) from None
        if self.measure in OVER_TIME and self.over is None:
            raise KeyProblem("over", 'this key is missing. Add the window, such as over = "10m".')
        unused = {"group"} if self.measure in OVER_TIME else {"over", "slices"}
        unused |= set() if self.measure == "service_level" else {"within", "finished_only"}
        for key in sorted(unused & self.model_fields_set):
            raise KeyProblem(key, f"this does not apply to {self.measure}. Remove it.")
        if self.call_type is not None and self.group is not None:
            raise KeyProblem("group", "a condition is on a call_type or on a group. Remove one.")
        if not 1 <= self.slices <= _MOST_SLICES:
            raise KeyProblem("slices", f"this is out of range. Use 1 to {_MOST_SLICES}.")
        return self


class Overflow(Part):
    """Who may answer a call once it has waited `after`, if the conditions hold at that moment."""

    after: Duration
    groups: tuple[str, ...]
    ranks: Ranks = {}  # noqa: RUF012 (pydantic copies defaults)
    priorities: Ranks = {}  # noqa: RUF012
    when: tuple[Condition, ...] = ()


def _reach(value: Any) -> float:
    if 0 < values.share(value) < 0.001:
        raise ValueError('this is too small. Use at least "0.1%", or 0 to stop dialing.')
    return values.share(value)


class Dialer(Part):
    """Makes outbound calls whenever an agent comes free and the conditions hold."""

    reach: Annotated[float | tuple[float, ...], per_period(_reach)]
    delay: Times | None = None
    fail_delay: Times | None = None  # of an attempt that fails, where that differs
    per_free_agent: Annotated[float, PlainValidator(values.amount)] = 1.0
    extra: Annotated[int, PlainValidator(values.headcount)] = 0
    min_free: Amounts = 1.0  # agents with this skill
    when: tuple[Condition, ...] = ()
    hold_back_when: tuple[Condition, ...] = ()  # if all hold, one call per free agent
    wakes: Annotated[str, one_of("skilled_agent", "any_agent")] = "skilled_agent"
    self_starting: Flag = True  # it also wakes with each period, and keeps trying in an idle center
    count_ringing: Flag = True  # calls still ringing count toward the number to dial

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.per_free_agent > 100:
            raise KeyProblem("per_free_agent", "this is past the limit. Use at most 100.")
        return self
