"""From a file to a Table."""

import os
import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import chain, islice, repeat, zip_longest
from pathlib import Path

import numpy as np

from ctmc_cc.errors import OptionError, suggest
from ctmc_cc.files.tables import names
from ctmc_cc.files.tables.delimited import split_rows
from ctmc_cc.files.tables.header import TOP, find_header
from ctmc_cc.files.tables.reading import Reading
from ctmc_cc.files.tables.table import TEXT, Column, Table, listing
from ctmc_cc.files.tables.workbook import sheet_rows
from ctmc_cc.files.text import as_text, read_bytes

MOST_CELLS = 50_000_000
_MOST_COLUMNS = 16_384

_SUFFIXES = (".csv", ".tsv", ".tab", ".txt", ".xlsx", ".xlsm", ".xls", ".xlsb", ".ods")
_CELLS_AT_ONCE = 20_000  # few enough to stay in the processor's cache
_LABEL_COLUMNS = 4  # in which a total row may say what it is


def is_table(path: str | os.PathLike[str]) -> bool:
    """Whether the file's name is that of a table."""
    return Path(path).suffix.lower() in _SUFFIXES


def open_table(
    path: str | os.PathLike[str], roles: names.Roles, reading: Reading | None = None
) -> Table:
    """Read a CSV, TSV or xlsx file, whichever its content is. It has at least one row.

    `roles` lists the usual headers of each role, best first. They also tell the header from the
    titles, and the right sheet from the others. Letter case, accents, spaces, punctuation, a remark
    in brackets and a closing unit do not count.
    """
    table = Table(str(path), roles, reading or Reading())
    for role in table.reading.columns:
        if role not in roles:
            raise OptionError(f"column: there is no role {role!r}. {suggest(role, roles)}")
    usual = {names.key(name) for name in chain(*roles.values(), table.reading.columns.values())}
    rows = _rows(Path(path), table, usual - {""})
    top = list(islice(rows, TOP))
    if not any(cell.strip() for row in top for cell in row):
        raise table.error("there is nothing in it. Give a table with a header and rows below it.")
    at, _ = find_header(top, usual - {""})
    table.titles = [[cell.strip() for cell in row] for row in top[:at]]
    headers = [" ".join(cell.split()) for cell in top[at]]
    if top[at + 1 :] and _are_units(top[at + 1]):
        units = (cell.strip(" ()[]") for cell in chain(top[at + 1], repeat("")))
        headers = [
            f"{h} ({unit})" if unit and (":" in unit or names.unit_of(unit)) else h
            for h, unit in zip(headers, units, strict=False)
        ]
        top[at + 1] = []
    _fill(table, headers, chain(top[at + 1 :], rows))
    if any(map(any, table.titles)):
        table.note(f"Row {at + 1} is the header.")
    return table


def _are_units(row: list[str]) -> bool:
    """Whether the row below a header has no data, and a unit of time in some cell."""
    has_unit = any(names.unit_of(cell) or "m:ss" in cell.lower() for cell in row)
    return has_unit and not any(re.search(r"\d", cell) for cell in row)


def _rows(path: Path, table: Table, usual: set[str]) -> Iterator[list[str]]:
    data = read_bytes(path)
    name = path.name.lower()
    if name.endswith(".toml.txt"):  # as Notepad saves a model file
        raise table.error("a name that ends in .txt is a table's. Rename it to end in .toml.")
    if name.endswith((".toml", ".xml", ".json")):
        raise table.error("a table is needed here. Give a CSV, TSV or .xlsx file.")
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise table.error(
            "this is an old .xls workbook, or one with a password. Save it as .xlsx with no "
            "password, or as CSV."
        )
    if data.startswith(b"PK\x03\x04"):
        return sheet_rows(data, table, usual)
    lines = as_text(data, table.source, table.notes)
    table.separator, rows = split_rows(lines, table.source, usual)
    return rows


def _fill(table: Table, headers: list[str], rows: Iterator[list[str]]) -> None:
    if len(headers) > _MOST_COLUMNS:
        raise table.error(f"it has more than {_MOST_COLUMNS:,} columns. Check its line ends.")
    parts: list[list[np.ndarray]] = [[] for _ in headers]
    numbers, totals, first = [np.empty(0, np.int64)], [], len(table.titles) + 2
    while chunk := list(islice(rows, max(10, _CELLS_AT_ONCE // len(headers)))):
        if (first + len(chunk)) * len(headers) > MOST_CELLS:
            raise table.error(f"it has more than {MOST_CELLS:,} cells. Keep only what you need.")
        cells = _transposed(table, chunk, len(headers), first)
        total = _total_rows(cells)
        kept = ~total & _data_rows(cells, headers)
        totals += (first + np.flatnonzero(total)).tolist()
        numbers.append(first + np.flatnonzero(kept))
        for part, column in zip(parts, cells, strict=True):
            part.append(column if kept.all() else column[kept])
        first += len(chunk)
    if totals:
        table.note(f"Left out the totals in row{'s' * (len(totals) > 1)} {listing(totals)}.")
    row_numbers = np.concatenate(numbers)
    if not len(row_numbers):
        raise table.error(f"there are no rows below the header {listing(headers)}. Add some.")
    for number, header in enumerate(headers):
        whole, parts[number] = np.concatenate(parts[number]), []
        if header or (whole != "").any():
            table.columns.append(Column(table, header, whole, row_numbers, number))
    _drop_footer(table)


def _transposed(table: Table, chunk: list[list[str]], width: int, first: int) -> list[np.ndarray]:
    """One array for each header. Beside a workbook's table, people keep notes."""
    if max(map(len, chunk)) > width:
        for number, row in enumerate(chunk, first):
            if table.separator and any(cell.strip() for cell in row[width:]):
                raise table.error(
                    f"row {number} has {len(row)} cells, but the header has {width}. Put quotes "
                    f"around a name or a number with {table.separator!r} in it."
                )
        chunk = [row[:width] for row in chunk]
    columns = [np.array(list(map(str.strip, c)), TEXT) for c in zip_longest(*chunk, fillvalue="")]
    return columns + [np.full(len(chunk), "", TEXT)] * (width - len(columns))


def _total_rows(cells: list[np.ndarray]) -> np.ndarray:
    total = np.zeros(len(cells[0]), bool)
    for column in cells[:_LABEL_COLUMNS]:
        texts = column.tolist()
        labels = {t for t in set(texts) if not t[-1:].isdigit() and _may_be_total(t)}
        if labels:
            total |= [text in labels for text in texts]
    return total


@lru_cache(10_000)
def _may_be_total(text: str) -> bool:
    return re.search(r"[^\W\d_]{3}", text) is not None and names.is_total(text)


def _data_rows(cells: list[np.ndarray], headers: list[str]) -> np.ndarray:
    """The rows that are neither empty nor the header again."""
    filled, other = np.zeros((2, len(cells[0])), bool)
    for column, header in zip(cells, headers, strict=True):
        filled |= column != ""
        other |= column != header
    return filled & other


def _drop_footer(table: Table) -> None:
    """Leave out closing remarks: last rows with nothing but a few words in the first cell."""
    first, *others = table.columns
    end = len(table)
    while others and end > 1 and not any(column.cells[end - 1] for column in others):
        if not re.match(r"\W*[^\W\d_]{2,}\W+\w", first.cells[end - 1]):
            break
        end -= 1
    if end < len(table):
        table.note(f"Left out the remarks from row {first.rows[end]} on.")
        table.columns = [column.take(np.arange(end)) for column in table.columns]
