"""A file of past calls, which is interval history or a call log."""

from collections.abc import Sequence
from pathlib import Path

from ctmc_cc.errors import OptionError, suggest
from ctmc_cc.files import call_log
from ctmc_cc.files.forecast.roles import ROLES as HISTORY_ROLES
from ctmc_cc.files.history import read_history
from ctmc_cc.files.tables import Column, Reading, Table, names, open_table
from ctmc_cc.fit.records import CallLog, History

_ROLES = {
    role: [*HISTORY_ROLES.get(role, ()), *call_log.ROLES.get(role, ())]
    for role in (*HISTORY_ROLES, *call_log.ROLES)
}
# These may head a column of totals in history, or of times or numbers in a log.
_NOT_TELLING = ("received", "value")


def read_past_calls(
    path: Path, reading: Reading, usual_period: float | None = None
) -> tuple[History | CallLog, list[str]]:
    """The records, and notes on how they were read."""
    table = open_table(path, _ROLES, reading)
    is_log = _is_call_log(table)
    table.roles, kind = (call_log.ROLES, "a call log") if is_log else (HISTORY_ROLES, "history")
    for role in (role for role in reading.columns if role not in table.roles):
        raise OptionError(
            f"column: {path} looks like {kind}, which has no {role}. {suggest(role, table.roles)}"
        )
    records = call_log.read_call_log(table) if is_log else read_history(table, usual_period)
    what = "a call log, with a row for each call" if is_log else "history by interval"
    return records, [f"Read {path.name} as {what}.", *table.report()]


def _is_call_log(table: Table) -> bool:
    given = {role for role, header in table.reading.columns.items() if header}
    of_log, of_history = given - set(HISTORY_ROLES), given - set(call_log.ROLES)
    if bool(of_log) != bool(of_history):
        return bool(of_log)
    if _headed(table, [name for name in HISTORY_ROLES["volume"] if name not in _NOT_TELLING]):
        return False
    answers = _headed(table, call_log.ROLES["answered"])  # in history, these would be counts
    return any(
        _headed(table, call_log.ROLES[role]) for role in ("outcome", "wait", "agent")
    ) or any(
        not text.replace(",", "").replace(".", "").isdigit() or len(text) > 9
        for column in answers
        for text in column.cells[:200].tolist()
        if len(text) > 1
    )


def _headed(table: Table, usual: Sequence[str]) -> list[Column]:
    return [column for column in table.columns if names.rank(column.header, usual) is not None]
