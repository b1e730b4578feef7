"""Shifts as the model file gives them. Only a schedule fits them to the day."""

from typing import Annotated, Any

from pydantic import PlainValidator

from ctmc_cc.model import values
from ctmc_cc.model.base import Clock, Part, PositiveDuration, listed


class Break(Part):
    """Time off the phones, which begins at one of the offsets `after` the shift's start."""

    after: Annotated[tuple[float, ...], listed(values.positive_duration)]
    length: PositiveDuration


class StartWindow(Part):
    """Start times at regular steps. `every` defaults to the period."""

    first: Clock
    last: Clock
    every: PositiveDuration | None = None


def _starts(value: Any) -> StartWindow | tuple[str, ...]:
    if isinstance(value, dict | StartWindow):
        return StartWindow.model_validate(value)
    return tuple(values.clock_text(values.clock(time)) for time in values.one_or_more(value))


class Shift(Part):
    """A working day that agents can be given. `length` includes the breaks."""

    length: PositiveDuration
    starts: Annotated[StartWindow | tuple[str, ...], PlainValidator(_starts)]
    breaks: tuple[Break, ...] = ()
    groups: tuple[str, ...] | None = None
    max_agents: Annotated[int, PlainValidator(values.headcount)] | None = None
