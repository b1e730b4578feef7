"""What the user can say about how to read a table."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from ctmc_cc.errors import OptionError, suggest

UNITS = {"milliseconds": 0.001, "seconds": 1.0, "minutes": 60.0, "hours": 3600.0}
_CHOICES = {
    "decimal": ("point", "comma"),
    "date_order": ("dmy", "mdy", "ymd"),
    "duration_unit": tuple(UNITS),
}


@dataclass(frozen=True)
class Reading:
    """The flags --column, --sheet, --decimal, --date-order and --duration-unit."""

    columns: Mapping[str, str] = field(default_factory=dict)  # role: header, or "" for none
    sheet: str | None = None
    decimal: str | None = None  # "point" or "comma"
    date_order: str | None = None  # "dmy", "mdy" or "ymd"
    duration_unit: str | None = None  # of bare numbers; one of UNITS

    def __post_init__(self) -> None:
        for name, choices in _CHOICES.items():
            value = getattr(self, name)
            if value is not None and value not in choices:
                raise OptionError(f"{name}: {value!r} is not known. {suggest(str(value), choices)}")


def column_flags(flags: Iterable[str] | None) -> dict[str, str]:
    """The values of `--column ROLE=HEADER`, by role."""
    columns = {}
    for flag in flags or ():
        role, equals, header = flag.partition("=")
        role = role.strip().lower().replace("-", "_").replace(" ", "_")
        if not equals or not role:
            raise OptionError(f"column: {flag!r} is not ROLE=HEADER. Write it like volume=Offered.")
        if role in columns:
            raise OptionError(f"column: {role} is given twice. Give each role once.")
        columns[role] = header.strip()
    return columns
