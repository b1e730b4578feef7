"""Call types, agent groups and targets, each checked on its own."""

from typing import Annotated, Any, Self

import numpy as np
from pydantic import PlainValidator, model_validator

from ctmc_cc.model import values
from ctmc_cc.model.base import (
    Amounts,
    Duration,
    Flag,
    Headcounts,
    Part,
    Positive,
    Shares,
    listed,
    one_of,
    per_period,
)
from ctmc_cc.model.behaviour import (
    Callback,
    Conference,
    Gap,
    Ranks,
    Redial,
    Transfer,
    UnplannedBreak,
)
from ctmc_cc.model.control import Dialer, Overflow
from ctmc_cc.model.distributions import Times

Headcount = Annotated[int, PlainValidator(values.headcount)]
Positives = Annotated[float | tuple[float, ...], per_period(values.positive)]


def _reachable(value: Any) -> float:
    level = values.share(value)
    if level == 1:
        raise ValueError('no staffing reaches 100%. Use a lower level, such as "99%".')
    return level


def _ceiling(value: Any) -> float:
    limit = values.share(value)
    if limit == 0:
        raise ValueError('no staffing reaches 0%. Use a higher limit, such as "1%".')
    return limit


class Target(Part):
    """What callers are promised. Every key is optional."""

    level: Annotated[float | tuple[float, ...], per_period(_reachable)] | None = None
    within: Duration | None = None
    max_abandon: Annotated[float | tuple[float, ...], per_period(_ceiling)] | None = None
    max_average_wait: (
        Annotated[float | tuple[float, ...], per_period(values.positive_duration)] | None
    ) = None
    min_outbound: Amounts | None = None


class Busyness(Part):
    """A gamma factor of mean 1 on volumes, given by its shape or its cv."""

    shape: Positives | None = None
    cv: Positives | None = None

    @model_validator(mode="after")
    def _check_one_given(self) -> Self:
        if (self.shape is None) == (self.cv is None):
            raise ValueError("give one of shape and cv, such as { cv = 0.3 }.")
        given, (low, high) = (
            np.array(self.cv or self.shape),
            (1e-6, 10) if self.cv else (0.01, 1e12),
        )
        if np.any((given < low) | (given > high)):
            raise ValueError("this is out of range. Use a cv from 0.000001 to 10 (shape = 1/cv²).")
        return self

    @property
    def gamma_shape(self) -> Any:
        """The shape, whichever way it was given: one number, or one per period."""
        return self.shape or np.power(self.cv or 1.0, -2.0).tolist()


class CallType(Part):
    """A queue of calls."""

    volume: Amounts = 0.0
    handle_time: Times
    wrap_up: Times | None = None
    patience: Times | None = None
    balk: Shares = 0.0
    target: Target | None = None
    period_target: Target | None = None
    in_totals: Flag = True
    # Arrivals.
    busyness: Busyness | None = None
    period_busyness: Busyness | None = None
    share_concentration: Positive | None = None
    arrivals: Annotated[str, one_of("poisson", "exact")] = "poisson"
    arrival_times: Annotated[tuple[float, ...], listed(values.duration)] | None = None
    early: Duration = 0.0
    off: tuple[Gap, ...] = ()
    waiting_at_start: Headcount = 0
    dialer: Dialer | None = None
    # Callers.
    max_wait: Duration | None = None
    retry_abandoned: Redial | None = None
    retry_blocked: Redial | None = None
    returns: Redial | None = None
    transfers: tuple[Transfer, ...] = ()
    conference: Conference | None = None
    callback: Callback | None = None
    # Routing.
    groups: tuple[str, ...] | None = None
    ranks: Ranks = {}  # noqa: RUF012 (pydantic copies defaults)
    weight: Positive = 1.0
    region: str | None = None
    overflow: tuple[Overflow, ...] = ()


def _shrinkage(value: Any) -> float:
    lost = values.share(value)
    if lost == 1:
        raise ValueError('100% leaves nobody on the phones. Use less, such as "30%".')
    return lost


def _efficiency(value: Any) -> float:
    if values.share(value) == 0:
        raise ValueError('0% leaves nobody on the phones. Use more, such as "90%".')
    return values.share(value)


Losses = Annotated[float | tuple[float, ...], per_period(_shrinkage)]


class Group(Part):
    """Agents who have the same skills."""

    calls: tuple[str, ...]
    cost: Positives = 1.0
    agents: Headcounts | None = None
    handle_times: dict[str, Times] = {}  # noqa: RUF012 (pydantic copies defaults)
    min_agents: Headcounts = 0
    max_agents: Headcounts | None = None
    max_occupancy: Annotated[float, PlainValidator(_ceiling)] | None = None
    shrinkage: Losses = 0.0
    wrap_ups: dict[str, Times] = {}  # noqa: RUF012
    efficiency: Annotated[float | tuple[float, ...], per_period(_efficiency)] = 1.0
    absence: Losses = 0.0
    period_absence: Losses = 0.0
    leaving: Headcounts | None = None
    unplanned_break: UnplannedBreak | None = None
    busy_at_start: dict[str, Headcount] = {}  # noqa: RUF012
    ranks: Ranks = {}  # noqa: RUF012
    region: str | None = None
