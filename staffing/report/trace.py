"""`--trace`: one simulated day as a CSV file."""

import csv
import io
from pathlib import Path
from typing import Any

from ctmc_cc import Center, trace
from ctmc_cc.errors import OptionError
from ctmc_cc.files.output import write_whole


def save_trace(center: Center, agents: Any, seed: int, path: Path) -> None:
    """Write the calls of one day."""
    if path.suffix.lower() != ".csv":
        raise OptionError(f"trace: {path} would be a CSV file. End the name with .csv.")
    rows, text = trace(center, agents, seed=seed), io.StringIO()
    writer = csv.DictWriter(text, rows[0] if rows else ())
    writer.writeheader()
    writer.writerows(rows)
    write_whole(path, text.getvalue())
