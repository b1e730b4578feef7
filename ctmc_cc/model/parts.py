"""Call types, agent groups, targets and distributions, each checked on its own."""

from collections.abc import Mapping
from typing import Annotated, Any, Self

import numpy as np
from pydantic import PlainValidator, model_validator

from ctmc_cc.model import values
from ctmc_cc.model.base import (
    Amounts,
    Duration,
    Headcounts,
    KeyProblem,
    Part,
    Positive,
    Shares,
    one_of,
    per_period,
)

FAMILIES = ("exponential", "gamma", "lognormal")


class Distribution(Part):
    """A random duration. `cv` is its standard deviation over its mean."""

    distribution: Annotated[str, one_of(*FAMILIES)] = "exponential"
    mean: Annotated[float | tuple[float, ...], per_period(values.positive_duration)]
    cv: Annotated[float | tuple[float, ...], per_period(values.positive)] | None = None

    @model_validator(mode="after")
    def _check_cv(self) -> Self:
        if self.distribution != "exponential" and self.cv is None:
            raise KeyProblem("cv", f"a {self.distribution} needs its spread. Add, say, cv = 0.8.")
        cv = np.array(self.cv or 1.0)
        if self.distribution == "exponential" and np.any(cv != 1):
            raise KeyProblem(
                "cv", 'an exponential has cv 1. Remove it, or set distribution = "gamma".'
            )
        if np.any((cv < 1e-6) | (cv > 100)):
            raise KeyProblem("cv", "this is out of range. Use a cv from 0.000001 to 100.")
        return self


def _distribution(value: Any) -> Distribution:
    if isinstance(value, Distribution):
        return value
    if isinstance(value, Mapping):
        return Distribution.model_validate(value)
    return Distribution(mean=values.positive_duration(value))


Times = Annotated[Distribution | tuple[Distribution, ...], per_period(_distribution)]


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


class Busyness(Part):
    """A gamma factor of mean 1 on all volumes of a day, given by its shape or its cv."""

    shape: Positive | None = None
    cv: Positive | None = None

    @model_validator(mode="after")
    def _check_one_given(self) -> Self:
        if (self.shape is None) == (self.cv is None):
            raise ValueError("give one of shape and cv, such as { cv = 0.3 }.")
        if not (1e-6 <= self.cv <= 10 if self.cv else 0.01 <= self.gamma_shape <= 1e12):
            raise ValueError("this is out of range. Use a cv from 0.000001 to 10 (shape = 1/cv²).")
        return self

    @property
    def gamma_shape(self) -> float:
        """The shape, whichever way it was given."""
        return self.shape or (self.cv or 1.0) ** -2


class CallType(Part):
    """A queue of calls."""

    volume: Amounts
    handle_time: Times
    patience: Times | None = None
    balk: Shares = 0.0
    groups: tuple[str, ...] | None = None
    target: Target | None = None
    period_target: Target | None = None


def _shrinkage(value: Any) -> float:
    lost = values.share(value)
    if lost == 1:
        raise ValueError('100% leaves nobody on the phones. Use less, such as "30%".')
    return lost


class Group(Part):
    """Agents who have the same skills."""

    calls: tuple[str, ...]
    cost: Annotated[float | tuple[float, ...], per_period(values.positive)] = 1.0
    agents: Headcounts | None = None
    handle_times: dict[str, Times] = {}  # noqa: RUF012 (pydantic copies defaults)
    min_agents: Headcounts = 0
    max_agents: Headcounts | None = None
    max_occupancy: Annotated[float, PlainValidator(_ceiling)] | None = None
    shrinkage: Annotated[float | tuple[float, ...], per_period(_shrinkage)] = 0.0
