"""The flags that complete a model. Every command that takes a MODEL gets them from here."""

import functools
from pathlib import Path
from typing import Annotated, Any

from typer import Option


def _flag(panel: str, metavar: str, text: str, kind: Any = str) -> Any:
    return Annotated[kind | None, Option(metavar=metavar, help=text, rich_help_panel=panel)]


_completes = functools.partial(_flag, "Completing a forecast or a model")
_reads = functools.partial(_flag, "If a table is misread or ambiguous")
MODEL_FLAGS = {
    "target": _completes("80/20", "80% of calls answered within 20 s, by queue and interval."),
    "patience": _completes("DURATION", "The mean wait after which callers hang up, such as 3m."),
    "shrinkage": _completes("SHARE", "Paid time off the phones, such as 30%."),
    "forecast": _completes("FILE", "Volumes and handle times for a model file's queues.", Path),
    "day": _completes("DATE|each", "One day of a forecast, or each in turn. Default: all as one."),
    "handle_time": _completes("DURATION", "For a forecast that has none, such as 5m."),
    "column": _reads("ROLE=HEADER", "Such as volume=Offered. May be repeated.", list[str]),
    "sheet": _reads("NAME", "The sheet of a workbook."),
    "period": _reads("DURATION", "The length of an interval, such as 30m."),
    "decimal": _reads("point|comma", "The decimal mark, for numbers such as 1.204."),
    "date_order": _reads("dmy|mdy|ymd", "For dates such as 3/4/2026."),
    "duration_unit": _reads("seconds|minutes", "For handle times that are bare numbers."),
}
