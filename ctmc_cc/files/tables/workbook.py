"""The rows of an Excel workbook, with typed cells spelled so that they read only one way."""

import contextlib
import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from itertools import islice, zip_longest
from typing import Any

from ctmc_cc.errors import InputError, suggest
from ctmc_cc.files.tables import names
from ctmc_cc.files.tables.header import TOP, find_header
from ctmc_cc.files.tables.table import Table, listing
from ctmc_cc.files.text import MOST_BYTES

_LAST_ROW = 1_048_576


def sheet_rows(data: bytes, table: Table, usual: set[str]) -> Iterator[list[str]]:
    """The rows of the sheet that was asked for, or else of the one with the best header."""
    with _guarded(table.source):
        _check_size(data, table)
        book = _open(data, values=True)
        sheet = _choose(book, table, usual)
        if len(book.worksheets) > 1:
            table.source += f", sheet {sheet.title!r}"
        formulas = _open(data, values=False)[sheet.title] if _lacks_values(data) else None
        yield from _rows(sheet) if formulas is None else _with_formulas(sheet, formulas)


@contextlib.contextmanager
def _guarded(source: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # of styles that we do not need
            yield
    except InputError:
        raise
    except Exception:  # openpyxl lets through whatever a damaged part happens to raise
        raise InputError(
            f"{source}: this is not an Excel workbook, or it is damaged. Save it again as .xlsx "
            "or as CSV."
        ) from None


def _check_size(data: bytes, table: Table) -> None:
    # zipfile never unpacks more than a member declares.
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MOST_BYTES:
            raise table.error(
                f"unpacked, this is larger than the limit of {MOST_BYTES // 10**6} MB. Save the "
                "sheet that you need as CSV."
            )


def _lacks_values(data: bytes) -> bool:
    """Whether a script wrote formulas that no spreadsheet has worked out, which read as empty."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        sheets = (name for name in archive.namelist() if "worksheets/" in name)
        unworked = re.compile(rb'<c (?![^>]*t="str")[^>]*><f[^<]*</f>(<v ?/>|<v></v>|</c>)')
        return any(unworked.search(archive.read(name)) for name in sheets)


def _open(data: bytes, *, values: bool) -> Any:
    from openpyxl import load_workbook

    return load_workbook(io.BytesIO(data), read_only=True, data_only=values, keep_links=False)


def _choose(book: Any, table: Table, usual: set[str]) -> Any:
    wanted = table.reading.sheet
    if wanted is not None:
        for sheet in book.worksheets:
            if sheet.title.strip().casefold() == str(wanted).strip().casefold():
                return sheet
        titles = [sheet.title for sheet in book.worksheets]
        raise table.error(f"there is no sheet {wanted!r}. {suggest(str(wanted), titles)}")
    sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
    if len(sheets) == 1:
        return sheets[0]
    tops = {sheet: list(islice(_rows(sheet), TOP)) for sheet in sheets}
    known = {sheet: find_header(top, usual)[1] for sheet, top in tops.items() if any(map(any, top))}
    # A sheet called Agents or Forecast is it, even if another has more of the usual headers.
    fit = {s: (count > 1 and names.key(s.title) in usual, count) for s, count in known.items()}
    best = [sheet for sheet in fit if fit[sheet] == max(fit.values())] or sheets[:1]
    if len(best) > 1:
        titles = [sheet.title for sheet in best]
        raise table.error(f"the sheets {listing(titles)} could each be it. Choose with --sheet.")
    if len(known) > 1:
        others = listing([sheet.title for sheet in known if sheet is not best[0]])
        table.note(f"Read the sheet {best[0].title!r}, and not {others}. --sheet chooses another.")
    return best[0]


def _rows(sheet: Any) -> Iterator[list[str]]:
    sheet.reset_dimensions()  # some programs declare too few rows
    for row in islice(sheet.iter_rows(), _LAST_ROW):
        texts = ["" if cell.value is None else _text(cell) for cell in row]
        while texts and not texts[-1]:  # formatting may reach to the sheet's edge
            texts.pop()
        yield texts


def _with_formulas(sheet: Any, formulas: Any) -> Iterator[list[str]]:
    for row, written in zip(_rows(sheet), _rows(formulas), strict=True):
        yield [value or formula for value, formula in zip_longest(row, written, fillvalue="")]


def _text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, float):
        text = f"{value:.15g}"  # Excel's own precision
        return text + "0" if re.fullmatch(r"-?[1-9]\d{0,2}\.\d{3}", text) else text
    if isinstance(value, datetime.datetime) and value.year <= 1900:  # a time of a day or more
        value -= datetime.datetime(1899, 12, 31)
    if isinstance(value, datetime.datetime):
        dated = value.time() == datetime.time() and "h" not in cell.number_format.lower()
        return str(value.date() if dated else value)
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
    if isinstance(value, datetime.timedelta):
        return _span_text(value.total_seconds(), cell.number_format)
    return str(value)


def _span_text(seconds: float, number_format: str) -> str:
    minutes, rest = divmod(round(abs(seconds), 3), 60)
    text = f"{'-' * (seconds < 0)}{minutes // 60:.0f}:{minutes % 60:02.0f}"
    # Excel takes a typed 5:10 for hours and minutes, whatever was meant, so keep what it shows.
    if not rest and "s" not in re.sub(r"\[\$.*?\]", "", number_format).lower():
        return text
    return f"{text}:{rest:06.3f}".removesuffix(".000")
