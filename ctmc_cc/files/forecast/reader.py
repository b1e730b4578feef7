"""From a table to volumes and handle times by interval and queue."""

from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ctmc_cc.errors import InputError
from ctmc_cc.files.choices import Choices
from ctmc_cc.files.forecast import handle_times
from ctmc_cc.files.forecast.roles import MEASURES, ROLES
from ctmc_cc.files.forecast.timeline import Timeline, days_in, on_day, timeline
from ctmc_cc.files.tables import names, open_table
from ctmc_cc.files.tables.grid import Grid, counts
from ctmc_cc.files.tables.layout import Series, Subject, unfold
from ctmc_cc.files.tables.table import Floats, Table, listing
from ctmc_cc.files.tables.timing import day_text
from ctmc_cc.model.values import DAY, clock_text, duration_text

_MOST_QUEUES = 1000
NAMELESS = "calls"


class Forecast(NamedTuple):
    """Arrays are (periods, queues)."""

    table: Table
    name: str  # of its days, if there was more than one to choose from
    start: float  # seconds since midnight
    period: float
    queues: list[str]
    volume: Floats
    handle_time: Floats  # NaN for a queue that the table gives none


def forecast_days(path: Path, choices: Choices) -> list[str]:
    """The values that --day can take."""
    return [day_text(date) for date in days_in(_open(path, choices)[1])]


def read_forecast(path: Path, choices: Choices, usual_period: float | None = None) -> Forecast:
    """The forecast, with notes on its table. `usual_period` is for one that cannot tell its own."""
    table, series = _open(path, choices)
    dates, name = days_in(series), ""
    if choices.day is not None:
        series, name = on_day(series, choices.day)
    elif len(dates) > 1:
        name = f"{day_text(dates[0])} to {day_text(dates[-1])}"
        table.note(
            f"Its {len(dates)} days, {name}, make one plan. --day {day_text(dates[0])} chooses "
            "one, and --day each plans them in turn."
        )
    volumes = [one for one in series if one.role == "volume"]
    if not volumes:
        raise table.missing("volume")
    times = timeline(table, volumes, choices.period, usual_period)
    sheet = Sheet(table, times, volumes)
    volume = sheet.volume()
    seconds = sheet.handle_time([one for one in series if one.role != "volume"], volume)
    queues = [queue or NAMELESS for queue in sheet.queues]
    table.note(
        f"Found {volume.sum():,.0f} calls in {len(volume):,} interval(s) of "
        f"{duration_text(times.period)} from {clock_text(times.first)}, for {listing(queues)}."
    )
    seconds = handle_times.completed(table, seconds, volume, queues)
    return Forecast(table, name, times.first % DAY, times.period, queues, volume, seconds)


def _open(path: Path, choices: Choices) -> tuple[Table, list[Series]]:
    table = open_table(path, ROLES, choices.reading)
    series = unfold(table, Subject("queue", list(MEASURES)))
    volumes = [one for one in series if one.role == "volume"]
    if not volumes:
        raise InputError(f"{table.missing('volume')} For one row per call, use `staffing fit`.")
    timed = handle_times.needed(table, [one for one in series if one.role != "volume"])
    used = {one.column.position for one in (*volumes, *timed)}
    for one in series:
        if one.column.position not in used:
            table.taken.pop(one.column, None)
    return table, volumes + timed


class Sheet:
    """Lays series out by interval and queue."""

    def __init__(self, table: Table, times: Timeline, volumes: list[Series]) -> None:
        self.table, self.times, self.volumes = table, times, volumes
        self.queues = list(dict.fromkeys(name for one in volumes for name in one.names))
        if len(self.queues) > _MOST_QUEUES:
            raise table.error(
                f"it has more than {_MOST_QUEUES:,} queues. Name the right column with --column "
                "queue=HEADER."
            )

    def volume(self) -> Floats:
        grid = self.counts(self.volumes)
        empty = np.unique(grid.rows[np.isnan(grid.values) & (grid.rows > 0)]).tolist()
        if np.isnan(grid.values).all():
            raise self.volumes[0].column.error(0, "is no volume, nor is any below. Fill them in.")
        if empty:
            self.table.note(f"Took the empty volume in row(s) {listing(empty)} for no calls.")
        if len(missing := np.argwhere(grid.rows == 0)):
            period, queue = missing[0]
            self.table.note(
                f"Took {len(missing):,} missing interval(s) to have no calls, the first at "
                f"{clock_text(self.times.first + period * self.times.period)}"
                + (f" for {self.queues[queue]!r}." if self.queues[queue] else ".")
            )
        return np.nan_to_num(grid.values)

    def handle_time(self, series: list[Series], volume: Floats) -> Floats:
        """The sum of the parts, or NaN where the main part is missing."""
        series = [each for one in series for each in self._shared_out(one)]
        handled = self.counts([one for one in series if one.role == "handled"]).values
        grids: dict[str, Grid] = defaultdict(self._grid)
        for one in (one for one in series if one.role != "handled"):
            calls = volume
            if handle_times.is_total(one):
                calls = np.where(np.isnan(handled), volume, handled)
            places = self._places(one)
            grids[one.role].put(one, handle_times.averages(one, calls[places], series), places)
        extras = [grids.pop(role).values for role in handle_times.PARTS[1:] if role in grids]
        main = np.nansum([np.zeros_like(volume), *(grid.values for grid in grids.values())], axis=0)
        return np.where(main > 0, np.nansum([main, *extras], axis=0), np.nan)

    def counts(self, series: list[Series]) -> Grid:
        grid = self._grid()
        for one in series:
            calls = counts(one.column)
            one.column.refuse(calls > 1e9, "is past the limit of a billion calls. Mend the cell.")
            grid.put(one, calls, self._places(one))
        return grid

    def _shared_out(self, series: Series) -> list[Series]:
        """In a wide table, one column of handle times may be for all the volumes beside it."""
        beside = [
            one for one in self.volumes if np.array_equal(one.column.rows, series.column.rows)
        ]
        if any(series.names):
            beside = [one for one in beside if one.names == series.names]
        return [series._replace(names=one.names, when=one.when) for one in beside] or [series]

    def _places(self, series: Series) -> tuple[list[int], list[int]]:
        index = {}
        for name in dict.fromkeys(series.names):
            found = name if name in self.queues else names.match(name, self.queues)
            if found is None:
                raise series.column.error(
                    series.names.index(name),
                    f"is for {name!r}, which has no volumes. Check the name.",
                )
            index[name] = self.queues.index(found)
        return self.times.slots(series), [index[name] for name in series.names]

    def _grid(self) -> Grid:
        return Grid(self.times.periods, len(self.queues))
