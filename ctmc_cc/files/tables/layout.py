"""Long and wide tables of intervals, brought to one form."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ctmc_cc.files.tables import names
from ctmc_cc.files.tables.table import Column, Table
from ctmc_cc.files.tables.timing import When, filled_down, header_times, row_times, with_header

# Columns that split a queue's rows, as in Genesys's and Amazon Connect's files.
_QUALIFIERS = (
    "channel",
    "channel type",
    "media type",
    "media",
    "skill set",
    "skill",
    "language",
    "site",
    "location",
)
# Words that show a header to be about something other than a queue or a group.
_NOT_A_NAME = re.compile(
    r"(.* )?(abandon\w*|aban|answered|missed|lost|asa|sl|sla|service level|occupancy|shrinkage|fte"
    r"|headcount|target|%|wait|waiting|week|month|year|id|notes?|comments?|cost|erlangs?|load"
    r"|required|scheduled|staff|agents|patience|variance|period|minute)( .*)?"
)


class Series(NamedTuple):
    """Cells that hold one measure, and whose and when each is. A name of "" is nobody's own."""

    role: str
    column: Column
    names: list[str]
    when: When

    def take(self, rows: np.ndarray) -> "Series":
        """The rows at some indices."""
        owners = [self.names[row] for row in rows]
        return Series(self.role, self.column.take(rows), owners, self.when.take(rows))


class Subject(NamedTuple):
    """What a table is about."""

    owner: str  # the role that names a row's queue or group
    measures: Sequence[str]  # roles; the first is what a column with a bare name holds
    known: Sequence[str] = ()  # the owners' names, where the model has them


def unfold(table: Table, subject: Subject) -> list[Series]:
    """Every series of a table that has owners, times, days or measures down or across it."""
    _join_header_rows(table)
    when, main = row_times(table), subject.measures[0]
    owners = _owners(table, subject)
    across = header_times(table, table.unused())
    if across:
        table.note(
            f"Took the {len(across)} columns from {next(iter(across)).header!r} on as {main}."
        )
    series = [Series(main, c, owners, with_header(when, header)) for c, header in across.items()]
    table.columns = [column for column in table.columns if column not in across]
    if not across and not any(owners) and main not in table.reading.columns:
        for column, (role, name) in _wide_columns(table, subject).items():
            table.taken[column] = f"{role} of {name}"
            series.append(Series(role, column, [name] * len(table), when))
    for role in subject.measures[1 if series else 0 :]:
        if (found := table.find(role)) is not None:
            series.append(Series(role, found, owners, when))
    return _by_measure(table, subject, series)


def _join_header_rows(table: Table) -> None:
    """Put queues' names from the row above into headers that repeat: Calls, AHT, Calls, AHT."""
    headers = [column.header for column in table.columns if column.header]
    if len(set(headers)) == len(headers) or not table.titles:
        return
    above, name = table.titles[-1], ""
    if sum(map(bool, above)) > 1:
        for number, column in enumerate(table.columns):
            name = "".join(above[column.position : column.position + 1]) or name
            if headers.count(column.header) > 1:
                table.columns[number] = replace(column, header=f"{name} {column.header}".strip())


def _owners(table: Table, subject: Subject) -> list[str]:
    column = table.find(subject.owner)
    if column is None:
        return [""] * len(table)
    owners = [" ".join(cell.split()) for cell in filled_down(column).cells.tolist()]
    if not subject.known:
        owners = _one_spelling(table, owners)
    for other in table.unused():
        if names.rank(other.header, _QUALIFIERS) is not None:
            pairs = list(zip(owners, other.cells.tolist(), strict=True))
            if len(set(pairs)) > len(set(owners)):
                table.taken[other] = f"part of the {subject.owner}"
                owners = [" ".join(pair).strip() for pair in pairs]
    return owners


def _one_spelling(table: Table, owners: list[str]) -> list[str]:
    """Sales, SALES and "Sales." are one queue, which keeps its most common spelling."""
    usual: dict[str, str] = {}
    chosen = {}
    for name, _ in Counter(owners).most_common():
        plain = unicodedata.normalize("NFKC", name).casefold().rstrip(".")
        chosen[name] = usual.setdefault(plain, unicodedata.normalize("NFC", name))
        if unicodedata.normalize("NFC", name) != chosen[name]:
            table.note(f"Took {name!r} for {chosen[name]!r}.")
    return [chosen[name] for name in owners]


def _wide_columns(table: Table, subject: Subject) -> dict[Column, tuple[str, str]]:
    """The role and owner of each column, if the headers name owners."""
    main = subject.measures[0]
    split = {column: _split_header(column, subject) for column in table.unused()}
    named = {c: found for c, found in split.items() if found and _is_name(found[1], subject)}
    owners = {names.key(name) for role, name in named.values() if role != main}
    plain = [column for column, found in split.items() if found == (main, "")]
    has_named = any(role == main for role, _ in named.values())
    for column in (column for column, found in split.items() if found is None):
        bare = not (plain or has_named) and _has_numbers(column)
        if _is_name(column.header, subject) and (bare or names.key(column.header) in owners):
            named[column] = main, column.header
    count = sum(role == main for role, _ in named.values())
    # Beside "Calls", "Repeat calls" is no queue. Beside "Total calls", two such columns are.
    parts = count > 1 and all("total" in names.words(column.header) for column in plain)
    if not count or (plain and not (parts or owners or subject.known)):
        return {}
    return {column: named[column] for column in split if column in named}


def _split_header(column: Column, subject: Subject) -> tuple[str, str] | None:
    """The role and the owner in a header such as "Sales AHT (s)" or "AHT: Sales"."""
    if names.match(column.header, subject.known) is not None:
        return subject.measures[0], column.header
    header = names.without_unit(column.header, remarks=False)
    role_of = {
        names.key(name): role
        for role in reversed(subject.measures)
        for name in column.table.roles[role]
    }
    cuts = [
        0,
        *(m.start() for m in re.finditer(r"[\W_]+|(?<=[a-z])(?=[A-Z])", header)),
        len(header),
    ]
    splits = [(header[:n], header[n:]) for n in cuts] + [(header[n:], header[:n]) for n in cuts]
    fitting = [(measure, name) for measure, name in splits[:80] if names.key(measure) in role_of]
    if not fitting:
        return None
    measure, name = max(fitting, key=lambda split: len(names.key(split[0])))
    name = name.strip(" _-:.,/|\u2013")
    return role_of[names.key(measure)], re.sub(r"^[(\[](.*)[)\]]$|^\W*$", r"\1", name)


def _is_name(text: str, subject: Subject) -> bool:
    if names.match(text, subject.known) is not None:
        return True
    return bool(text) and not names.is_total(text) and not _NOT_A_NAME.fullmatch(names.words(text))


def _has_numbers(column: Column) -> bool:
    return any(re.fullmatch(r"[-\d.,' ]*\d", text) for text in column.cells[:200].tolist())


def _by_measure(table: Table, subject: Subject, series: list[Series]) -> list[Series]:
    """Share out the rows, where a column says which measure each row holds."""
    column = table.find("measure")
    if column is None:
        return series
    labels, codes = filled_down(column).labels()
    shared = [one for one in series if one.role != subject.measures[0]]
    for code, label in enumerate(labels):
        roles = [r for r in subject.measures if names.rank(label, table.roles[r]) is not None]
        if not roles:
            table.note(f"Did not use the rows of {label!r}.")
            continue
        rows = np.flatnonzero(codes == code)
        for one in (one for one in series if one.role == subject.measures[0]):
            cells = replace(one.column, header=f"{one.column.header} {label}")
            shared.append(one._replace(role=roles[0], column=cells).take(rows))
    return shared
