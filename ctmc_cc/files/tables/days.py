"""One date, in the usual spellings."""

import datetime
import re

from ctmc_cc.files.tables import names
from ctmc_cc.model.values import DAY

_EPOCH = datetime.date(1970, 1, 1)
_EXCEL_EPOCH = (datetime.date(1899, 12, 30) - _EPOCH).days * DAY
WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")

_NUMERIC = re.compile(r"(?:[^\W\d]{2,10}\.?,? )?(\d{1,4})([-/.]) ?(\d\d?)\2 ?(\d{1,4})\.?", re.U)
_PACKED = re.compile(r"\d{6}|\d{8}")


def likely_orders(text: str) -> tuple[str, ...]:
    """The orders of day, month and year in which people write a date of this shape."""
    if _PACKED.fullmatch(text):
        return ("ymd", "dmy", "mdy")
    match = _NUMERIC.fullmatch(text)
    if not match or len(match[1]) == 4:
        return ()
    if match[2] == ".":
        return ("dmy",)
    return ("dmy", "mdy", "ymd") if match[2] == "-" and len(match[4]) == 2 else ("dmy", "mdy")


def read_date(text: str, order: str) -> float:
    """Seconds from 1970 to the date's midnight. `order` counts where the text leaves it open."""
    try:
        if re.fullmatch(r"[2-6]\d{4}", text):
            return _EXCEL_EPOCH + int(text) * DAY
        return (_date(text, order) - _EPOCH).days * DAY
    except (ValueError, ArithmeticError):
        raise ValueError("is not a date. Write it like 2026-03-02.") from None


def date_text(seconds: float) -> str:
    """The ISO date of a date-time."""
    return str(_EPOCH + datetime.timedelta(days=seconds // DAY))


def weekday(text: str) -> int | None:
    """The number of a weekday's name, or of its first three letters or more. Monday is 0."""
    word = names.key(text)
    return next((n for n, day in enumerate(WEEKDAYS) if word[2:] and day.startswith(word)), None)


def _date(text: str, order: str) -> datetime.date:
    if match := _NUMERIC.fullmatch(text):
        parts = [match[1], match[3], match[4]]
        order = "ymd" if len(parts[0]) == 4 else order
    elif _PACKED.fullmatch(text):
        cut = len(text) - 4 if order == "ymd" else 2
        parts = [text[:cut], text[cut : cut + 2], text[cut + 2 :]]
    else:
        return _with_month_name(text)
    year, month, day = (parts[order.index(letter)] for letter in "ymd")
    full = int(year) if len(year) != 2 else int(year) + (1900 if int(year) >= 69 else 2000)
    if not 1900 <= full <= 2200:
        raise ValueError
    return datetime.date(full, int(month), int(day))


def _with_month_name(text: str) -> datetime.date:
    from dateutil import parser

    if len(text) > 40 or ":" in text or not re.search("[A-Za-z]{3}", text):
        raise ValueError
    # dateutil fills in what is missing, so two defaults that agree show that nothing was.
    first, second = (
        parser.parse(text, default=datetime.datetime(year, month, month), ignoretz=True)
        for year, month in ((2000, 1), (2004, 3))
    )
    if first != second or first.time() != datetime.time() or not 1900 <= first.year <= 2200:
        raise ValueError
    return first.date()
