"""What callers and agents may do besides waiting and answering."""

from typing import Annotated, Any

from pydantic import PlainValidator

from ctmc_cc.model import values
from ctmc_cc.model.base import Duration, Flag, Part, PositiveDuration, Shares, per_period
from ctmc_cc.model.distributions import Times


def _not_for_ever(value: Any) -> float:
    chance = values.share(value)
    if chance > 0.99:
        raise ValueError('callers would hardly ever give up. Use a chance of at most "99%".')
    return chance


class Redial(Part):
    """With this chance the caller calls again, some time `after` leaving."""

    chance: Annotated[float | tuple[float, ...], per_period(_not_for_ever)]
    after: Times
    same_times: Flag = False  # the new call has the old one's patience and handle time


class Transfer(Part):
    """At its end, a call becomes a new call of another type."""

    to: str
    chance: Shares
    groups: tuple[str, ...] | None = None  # whose calls are transferred; None for all
    handle_time_factor: Annotated[float | tuple[float, ...], per_period(values.positive)] = 1.0
    delay: Times | None = None
    warm: Shares = 0.0  # the chance that the first agent stays on until the second answers
    briefing: Times | None = None  # both agents, after a warm transfer
    recap: Times | None = None  # the second agent, after a cold one


class Conference(Part):
    """At the end of a call, the agent stays on for a call of another type, if one can begin."""

    to: str
    chance: Shares


class Callback(Part):
    """An offer to keep the caller's place in the queue and ring back."""

    accept: Shares
    when_wait: Duration = 0.0  # offered once the queue's oldest call has waited this long
    reach: Shares = 1.0


class Gap(Part):
    """A stretch with no calls, which begins some time `after` opening."""

    after: Duration
    length: PositiveDuration


class UnplannedBreak(Part):
    """With this chance an agent steps away after a call."""

    chance: Shares
    length: Times


Ranks = dict[str, Annotated[float, PlainValidator(values.amount)]]
