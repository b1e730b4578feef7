"""A phone system's export with one row for each call."""

import numpy as np

from ctmc_cc.files import log_outcomes, log_times
from ctmc_cc.files.tables import Column, Table, names
from ctmc_cc.fit.records import ABANDONED, ANSWERED, CallLog
from ctmc_cc.model.tables import Floats, Ints

_USUAL = {
    "arrived": "arrived, arrival, arrival time, arrived at, received, date received, "
    "time received, received at, call start, call start time, start time, started at, started, "
    "start, initiation timestamp, date time, timestamp, call time, time, call date, date",
    "date": "date, call date, day",
    "queued": "queued, queued at, queue start, q start, queue entry, enqueued, enqueue timestamp",
    "answered": "answered, answered at, time answered, answer time, answer, service start, "
    "ser start, connected, connected at, connected to agent timestamp",
    "abandoned": "abandoned, abandoned at, is abandoned, abandon",
    "ended": "ended, ended at, hangup, hangup time, end time, call end, call end time, end, "
    "disconnected at, disconnect time, disconnect timestamp",
    "transferred": "",  # only when asked for: systems differ in what an agent does after one
    "outcome": "outcome, call outcome, result, call result, status, call status, disposition",
    "wait": "wait, wait time, waiting time, waited, queue time, q time, time in queue, "
    "queue duration, wait duration",
    "handle_time": "handle time, handling time, total handle time, service time, ser time",
    "talk_time": "talk, talk time, talk duration, agent interaction duration",
    "hold_time": "hold, hold time, hold duration",
    "wrap_up": "wrap up, wrap up time, wrap time, wrap, acw, acw time, after call work, "
    "after contact work duration",
    "queue": "queue, queue name, call type, skill, skill name, split, service, type, queue id",
    "agent": "agent, agent id, agent name, agent number, answered by, server, operator, user",
    "group": "group, agent group, team",
    "direction": "direction, call direction, origin",
    "replication": "replication",
}
ROLES = {role: usual.split(", ") if usual else [] for role, usual in _USUAL.items()}
_NO_QUEUE = "calls"


def read_call_log(table: Table) -> CallLog:
    """The inbound calls that were offered, in order of arrival."""
    remarks: list[str] = []
    arrived, dated = log_times.arrivals(table)
    queued = log_times.joined_queue(table, arrived)
    arrived = np.where(np.isnan(queued), arrived, queued)
    outcome, wait, handle = _outcomes_and_times(table, arrived, remarks)
    kept = ~np.isnan(arrived)
    unqueued = np.isnan(queued) & (outcome != ANSWERED) & ~np.isnan(queued).all()
    for dropped, what in (
        (log_outcomes.outbound(table), "outbound or internal calls"),
        (outcome == log_outcomes.NOT_A_CALL, "rows that are not calls"),
        (unqueued, "calls that ended before they reached a queue"),
    ):
        if (kept & dropped).any():
            remarks.append(f"Left out {np.sum(kept & dropped):,} {what}.")
        kept &= ~dropped
    if not kept.any():
        raise table.error(f"no inbound call is left. {' '.join(remarks)} Check the columns.")
    queues, queue = _queues(table, kept)
    groups, group = log_outcomes.named(table.find("group"), len(table))
    log = CallLog(
        time=arrived,
        dated=dated,
        queue=queue,
        queues=queues,
        remarks=tuple(remarks),
        outcome=outcome,
        wait=wait,
        handle_time=handle,
        agent=log_outcomes.agents(table),
        group=group,
        groups=tuple(groups),
        transfer_column=next((c.header for c in table.unused() if _is_transfer(c)), None),
    )
    order = np.lexsort((handle, wait, queue, arrived))
    return log.take(order[kept[order]])


def _is_transfer(column: Column) -> bool:
    timed = any(":" in text for text in column.cells[:5000].tolist())
    return timed and "transfer" in names.key(column.header)


def _queues(table: Table, kept: np.ndarray) -> tuple[tuple[str, ...], Ints]:
    """The busiest first."""
    labels, codes = log_outcomes.named(table.find("queue"), len(table))
    unnamed = "(no queue)" if labels else _NO_QUEUE
    if unnamed not in labels:
        labels.append(unnamed)
    codes = np.where(codes < 0, labels.index(unnamed), codes)
    order = np.argsort(-np.bincount(codes[kept], minlength=len(labels)), kind="stable")
    return tuple(labels[k] for k in order), np.argsort(order)[codes]


def _outcomes_and_times(
    table: Table, arrived: Floats, remarks: list[str]
) -> tuple[Ints, Floats, Floats]:
    columns = {role: table.find(role) for role in ("answered", "abandoned", "ended", "transferred")}
    flags = {role: c for role, c in columns.items() if c is not None and log_outcomes.is_flag(c)}
    at = {
        role: log_times.later(None if role in flags else c, arrived) for role, c in columns.items()
    }
    if "transferred" in flags:
        raise flags["transferred"].error(0, "is not a time. Name the column of transfer times.")
    handle, wrap_up = _stated_handle_times(table)
    outcome = _outcomes(table, flags, at, handle)
    answered = outcome == ANSWERED

    left = np.where(answered, at["answered"], _first(at["abandoned"], at["ended"]))
    wait = _first(log_times.lengths(table, "wait"), left - arrived)
    if table.find("wait") is not None and (blank := answered & np.isnan(wait)).any():
        wait[blank] = 0.0
        remarks.append(f"Took an answered call's empty wait for none, in {blank.sum():,} row(s).")
    blamed = _first_column(table, "wait", "answered", "ended", "abandoned")
    wait = log_times.plausible(wait, blamed, "wait", remarks)

    start = _first(at["answered"], arrived + wait) - wrap_up
    handle = _first(at["transferred"] - start, _first(handle, at["ended"] - start))
    blamed = _first_column(table, "handle_time", "talk_time", "ended", "transferred")
    handle = log_times.plausible(np.where(answered, handle, np.nan), blamed, "handle time", remarks)
    return outcome, wait, handle


def _stated_handle_times(table: Table) -> tuple[Floats, Floats]:
    """The whole handle time where a duration gives it, and the wrap-up to add where none does."""
    whole = log_times.lengths(table, "handle_time", of_a_call=True)
    if table.find("handle_time") is not None and table.find("transferred") is None:
        return whole, np.zeros(len(table))
    wrap_up = np.nan_to_num(log_times.lengths(table, "wrap_up"))
    talk = log_times.lengths(table, "talk_time", of_a_call=True)
    if table.find("talk_time") is not None:
        talk += np.nan_to_num(log_times.lengths(table, "hold_time"))
    return _first(whole, talk + wrap_up), wrap_up


def _outcomes(
    table: Table, flags: dict[str, Column], stamps: dict[str, Floats], handle: Floats
) -> Ints:
    """By the most direct evidence that the file has."""
    if (column := table.find("outcome")) is not None:
        return log_outcomes.stated_outcomes(column)
    for role, (yes, no) in {
        "answered": (ANSWERED, ABANDONED),
        "abandoned": (ABANDONED, ANSWERED),
    }.items():
        if table.find(role) is not None:
            happened = (
                log_outcomes.says_yes(flags[role]) if role in flags else ~np.isnan(stamps[role])
            )
            return np.where(happened, yes, no)
    if _first_column(table, "handle_time", "talk_time") is not None:
        table.note("Took the calls with no handle time to have hung up.")
        return np.where(handle > 0, ANSWERED, ABANDONED)
    if table.find("agent") is None:
        raise table.missing("outcome")
    table.note("Took the calls with no agent to have hung up.")
    return np.where(log_outcomes.agents(table) >= 0, ANSWERED, ABANDONED)


def _first(preferred: Floats, other: Floats) -> Floats:
    return np.where(np.isnan(preferred), other, preferred)


def _first_column(table: Table, *roles: str) -> Column | None:
    return next((column for column in map(table.find, roles) if column is not None), None)
