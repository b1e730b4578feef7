"""`trace`: what happened to each call."""

import math
from dataclasses import replace
from typing import Any

from ctmc_cc import options
from ctmc_cc.errors import OptionError
from ctmc_cc.model import attendance, values
from ctmc_cc.model.agents import Agents, staffing_array
from ctmc_cc.model.center import Center
from ctmc_cc.model.tables import tabulate
from ctmc_cc.stats.counters import lay_out
from ctmc_cc.stats.days import draw_days
from ctmc_cc.stats.design import Stream

_MOST_CALLS = 5_000_000


def trace(
    center: Center,
    agents: Agents | None = None,
    *,
    replications: int = 1,
    seed: int = options.DEFAULT_SEED,
) -> list[dict[str, Any]]:
    """One row for each call of some days of the detailed simulator, in order of arrival.

    Times are seconds since opening. `pandas.DataFrame(rows)` makes a table of them.
    """
    from ctmc_cc.des.engine import calls_in_a_day
    from ctmc_cc.des.general import state
    from ctmc_cc.des.general.engine import GeneralEngine

    options.check_center(center)
    tables = replace(tabulate(center), general=True)
    count = options.at_least_one("replications", replications)
    if count * (calls_in_a_day(tables) + tables.volume.size) > _MOST_CALLS:
        raise OptionError(
            f"trace: it holds at most {_MOST_CALLS:,} calls. Trace fewer or smaller days."
        )
    staffing = attendance.working(tables, "des", staffing_array(center, agents))
    days = draw_days(tables, Stream(options.checked("seed", values.count, seed)), 0, count)
    lines = GeneralEngine(tables, staffing[None], lay_out(tables, full=True)).trace(days)
    types, groups = list(center.calls), [*center.groups, None]
    return [
        {
            "replication": day + 1,
            "call_type": types[k],
            "origin": state.ORIGINS[origin],
            "period": period + 1 if period < center.periods else None,
            "arrived": arrived,
            "wait": wait,
            "outcome": state.OUTCOMES[outcome],
            "group": groups[group],
            "handle_time": None if math.isnan(ended) else ended - arrived - wait,
        }
        for arrived, wait, ended, day, k, period, origin, outcome, group in lines.tolist()
    ]
