"""How periods are named in tables and along an axis."""

from ctmc_cc.model import values
from ctmc_cc.model.center import Center, period_start


def spans_days(center: Center) -> bool:
    """Whether a clock time comes round again."""
    return center.periods * center.period > values.DAY


def day_of(center: Center, period: int) -> int:
    """The day, from 1, on which a period counted from 0 begins."""
    return int((values.clock(center.start) + period * center.period) // values.DAY) + 1


def period_name(center: Center, period: int) -> str:
    """09:30, or Day 2 09:30."""
    return f"Day {day_of(center, period)} " * spans_days(center) + period_start(center, period)


def period_headers(center: Center) -> list[str]:
    """The first columns of a sheet with a row for each period."""
    return ["day"] * spans_days(center) + ["interval"]


def period_cells(center: Center, period: int) -> list[int | str]:
    """What goes under `period_headers`."""
    return [*[day_of(center, period)] * spans_days(center), period_start(center, period)]
