"""A result as tables that a planner can read."""

from ctmc_cc.model.center import period_name, threshold
from ctmc_cc.model.values import duration_text
from ctmc_cc.pages.text import figure, printable, table
from ctmc_cc.result import Result
from ctmc_cc.stats.measures import OUTBOUND, Key, level_within

ENGINE_NAMES = {"dtmc": "the Markov chain (dtmc)", "des": "the detailed simulator (des)"}
FOOTNOTE = "± is the 95% confidence interval."
_OF_CALLS = {
    "Service level": "service_level",
    "Abandoned": "abandon_rate",
    "Average wait": "average_wait",
    "Delayed": "delay_probability",
}
_OF_OUTBOUND = ["Outbound", "Dialed", "Reached", "Answered", "Mismatches", "Mismatch rate"]


def describe(result: Result) -> str:
    """The heading and all the tables."""
    lines = [
        f"{printable(result.center.name) or 'Center'}: {result.replications:,} replications of "
        f"{ENGINE_NAMES[result.engine]} in {result.seconds:.2f} s, seed {result.seed}."
    ]
    lines.append(f"Sampling design: {result.design}.")
    if result.steps_taken:
        lines.append(f"Steps: {result.steps_taken:,} taken, {result.steps_skipped:,} skipped.")
    by_period = [table_by_period(result)] if result.center.periods > 1 else []
    tables = [table_by_type(result), table_by_group(result), *by_period]
    return "\n\n".join(["\n".join(lines), *tables, FOOTNOTE])


def _cell(result: Result, measure: str, call_type: str | None = None, **where: object) -> str:
    estimate = result.estimate(measure, call_type, **where)  # type: ignore[arg-type]
    return figure(measure, estimate.value, estimate.half_width)


def _offered(result: Result, call_type: str | None, period: int | None = None) -> str:
    return f"{result.estimate('offered', call_type, period=period).value:,.0f}"


def _and_all(names: list[str]) -> list[tuple[str, str | None]]:
    total: list[tuple[str, str | None]] = [("All", None)] if len(names) > 1 else []
    return [(name, name) for name in names] + total


def table_by_type(result: Result) -> str:
    """One line for each inbound call type, then a table of any outbound ones."""
    center, measures = result.center, dict(_OF_CALLS)
    measures |= {f"In {duration_text(s)}": level_within(s) for s in center.also_within or ()}
    measures |= {
        measure.capitalize(): measure
        for measure in ("blocked", "disconnected", "redials", "callbacks")
        if Key(measure) in result._places and result.estimate(measure).value
    }
    outbound = [name for name, call in center.calls.items() if call.dialer]
    rows = [
        [label, _offered(result, name), duration_text(threshold(center, name, in_period=False))]
        + [_cell(result, measure, name) for measure in measures.values()]
        for label, name in _and_all([name for name in center.calls if name not in outbound])
    ]
    dialed = [
        [label, *(_cell(result, measure, name) for measure in OUTBOUND)]
        for label, name in _and_all(outbound)
    ]
    tables = (["Calls", "Offered", "Within", *measures], rows), (_OF_OUTBOUND, dialed)
    return "\n\n".join(table(headers, lines) for headers, lines in tables if lines)


def table_by_group(result: Result) -> str:
    """One line for each group."""
    rows = []
    for label, name in _and_all(list(result.center.groups)):
        lists = [result.agents[name]] if name else result.agents.values()
        counts = [sum(period) for period in zip(*lists, strict=True)]
        agents = f"{min(counts)} to {max(counts)}" if len(set(counts)) > 1 else counts[0]
        share = _cell(result, "answered_share", group=name) if name else ""
        rows.append([label, agents, _cell(result, "occupancy", group=name), share])
    return table(["Group", "Agents", "Occupancy", "Share of calls"], rows)


def table_by_period(result: Result) -> str:
    """One line for each period."""
    measures = _OF_CALLS | {"Occupancy": "occupancy"}
    del measures["Delayed"]
    rows = [
        [period_name(result.center, p), _offered(result, None, p + 1), sum(agents)]
        + [_cell(result, measure, period=p + 1) for measure in measures.values()]
        for p, agents in enumerate(zip(*result.agents.values(), strict=True))
    ]
    return table(["Period", "Offered", "Agents", *measures], rows)
