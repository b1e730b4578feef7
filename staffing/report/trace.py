"""`--trace`: one simulated day as a CSV file."""

from pathlib import Path
from typing import Any

from ctmc_cc import Center, trace
from ctmc_cc.errors import InputError, OptionError
from ctmc_cc.files.output import check_output, write_whole
from ctmc_cc.pages import Table
from staffing.report.csv_file import as_csv


def save_trace(center: Center, agents: Any, seed: int, path: Path) -> None:
    """Write the calls of one day."""
    try:
        check_output(path, (".csv",))
    except InputError as error:
        raise OptionError(f"trace: {error}") from None
    write_whole(path, as_csv(Table.of("Calls", trace(center, agents, seed=seed))))
