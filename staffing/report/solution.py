"""A solution as text: the answer first, then the evidence."""

from typing import Any

from ctmc_cc.model.center import period_start
from ctmc_cc.stats.summary import FOOTNOTE, table_by_group, table_by_period, table_by_type
from ctmc_cc.text import figure, printable, table
from staffing.solution import Schedule, Solution
from staffing.targets import FLOORS

_VERDICTS = {
    "verified": "verified: every target holds with 95% confidence",
    "undecided": "undecided: the estimates meet the targets, but not with 95% confidence",
    "not_met": "not met: this staffing misses a target",
}
_MOST_TARGETS = 16
_GROUPS_PER_TABLE = 14


def describe(solution: Solution) -> str:
    """The whole report."""
    result = solution.result
    parts = [_heading(solution), table_by_group(result)]
    if isinstance(solution, Schedule):
        parts += _shift_tables(solution)
    if result.center.periods > 1:
        parts += [*_agents_by_period(solution), table_by_period(result)]
    return "\n\n".join([*parts, table_by_type(result), _targets(solution), FOOTNOTE])


def _heading(solution: Solution) -> str:
    result, change = solution.result, "less" if solution.saving >= 0 else "more"
    usual = "staffing each queue alone by Erlang C"
    people = f"headcount {max(solution.headcount):,}" + " at the peak" * (result.center.periods > 1)
    if isinstance(solution, Schedule):
        usual, people = f"shifts for {usual}", f"{solution.people:,} people"
    lines = [
        f"{printable(result.center.name) or 'Center'}: cost {solution.cost:,.2f}, "
        f"{_VERDICTS[solution.status]}.",
        f"That is {abs(solution.saving):.1%} {change} than {usual} ({solution.erlang_cost:,.2f}).",
        f"After shrinkage: {people}, {solution.paid_hours:,.1f} paid hours, "
        f"{solution.full_time_equivalents:,.1f} full-time equivalents.",
        f"Found in {solution.seconds:.1f} s with seed {solution.seed}, and checked on "
        f"{result.replications:,} days of the detailed simulator.",
    ]
    return "\n".join(lines)


def _shift_tables(schedule: Schedule) -> list[str]:
    shifts = [
        [row["group"], row["shift"], row["start"], ", ".join(row["breaks"]), row["agents"]]
        for row in schedule.shifts
    ]
    tables = [table(["Group", "Shift", "Start", "Breaks", "Agents"], shifts, labels=4)]
    if schedule.stand_ins:
        center = schedule.result.center
        moves = [
            [period_start(center, row["period"] - 1), row["group"], row["stands_in"], row["agents"]]
            for row in schedule.stand_ins
        ]
        tables.append(table(["Period", "Group", "Stands in for", "Agents"], moves, labels=3))
    return tables


def _agents_by_period(solution: Solution) -> list[str]:
    """Tables narrow enough for a terminal. Groups with no agents at all are left out."""
    center = solution.result.center
    columns = [(name, counts) for name, counts in solution.agents.items() if any(counts)]
    columns.append(("Headcount", solution.headcount))
    times = [period_start(center, p) for p in range(center.periods)]
    parts = (columns[n : n + _GROUPS_PER_TABLE] for n in range(0, len(columns), _GROUPS_PER_TABLE))
    return [
        table(
            ["Agents", *(name for name, _ in part)], zip(times, *(c for _, c in part), strict=True)
        )
        for part in parts
    ]


def _targets(solution: Solution) -> str:
    rows, note = solution.targets, ""
    if len(rows) > _MOST_TARGETS:
        note = f"\nThese are the tightest of {len(rows)} targets; --json has them all."
        rows = sorted(rows, key=_tightness)[:_MOST_TARGETS]
    cells = [
        [
            row["label"],
            ("at least " if row["measure"] in FLOORS else "at most ")
            + figure(row["measure"], row["limit"]),
            figure(row["measure"], row["value"], row["half_width"]),
            _margin(row),
            row["status"].replace("_", " "),
        ]
        for row in rows
    ]
    return table(["Target", "Limit", "Reached", "Margin", "Status"], cells) + note


def _tightness(row: dict[str, Any]) -> tuple[bool, float]:
    return row["status"] == "verified", 1.0 if row["margin"] is None else row["margin"] / row[
        "limit"
    ]


def _margin(row: dict[str, Any]) -> str:
    if row["margin"] is None:
        return "-"
    if row["measure"] == "average_wait":
        return f"{row['margin']:+.2f}s"
    if row["measure"] == "outbound_answered":
        return f"{row['margin']:+,.1f} calls"
    return f"{100 * row['margin']:+.2f} points"
