"""A subgradient as text."""

from ctmc_cc.model.center import period_start
from ctmc_cc.stats.result import Estimate
from ctmc_cc.stats.summary import ENGINE_NAMES, FOOTNOTE
from ctmc_cc.text import printable, table
from staffing.slopes import Subgradient

_MOST_COLUMNS = 6


def describe(slopes: Subgradient) -> str:
    """For one period, groups by call types. For a day, periods by groups, for all calls."""
    center = slopes.center
    heading = (
        f"{printable(center.name) or 'Center'}: points of service level gained per extra agent, "
        f"adding {slopes.step} at a time.\n{slopes.replications:,} replications of "
        f"{ENGINE_NAMES[slopes.engine]} in {slopes.seconds:.2f} s, seed {slopes.seed}."
    )
    groups = list(center.groups)
    if center.periods == 1:
        corner, labels, types = "Group", groups, list(center.calls) * (len(center.calls) > 1)
        columns = [
            (name or "All calls", [slopes.gain(group, name) for group in groups])
            for name in (None, *types)
        ]
    else:
        heading += "\nShown: all calls over the whole day. --json has call types and periods too."
        periods = range(center.periods)
        corner, labels = "Added at", [period_start(center, p) for p in periods]
        columns = [(g, [slopes.gain(g, agent_period=p + 1) for p in periods]) for g in groups]
    tables = []
    for first in range(0, len(columns), _MOST_COLUMNS):
        names, gains = zip(*columns[first : first + _MOST_COLUMNS], strict=True)
        rows = zip(labels, *(map(_points, column) for column in gains), strict=True)
        tables.append(table([corner, *names], rows))
    return "\n\n".join([heading, *tables, FOOTNOTE])


def _points(gain: Estimate) -> str:
    if gain.value is None:
        return "-"
    width = "" if gain.half_width is None else f" ±{100 * gain.half_width:.3f}"
    return f"{100 * gain.value:z.3f}{width}"
