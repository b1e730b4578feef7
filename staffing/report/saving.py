"""`--output`: a result as a file."""

import json
from pathlib import Path
from typing import Any

from ctmc_cc.files.output import check_output, write_whole

__all__ = ["as_json", "check_output", "save"]


def save(report: Any, path: Path) -> None:
    """Write a result in the format that the file's name asks for."""
    write_whole(path, as_json(report.to_dict()) + "\n")


def as_json(document: dict[str, Any]) -> str:
    """One key or row to a line: readable, and far shorter than full indentation."""

    def value_text(value: Any) -> str:
        if isinstance(value, list) and value and isinstance(value[0], dict):
            return "[\n" + ",\n".join(f"    {json.dumps(row)}" for row in value) + "\n  ]"
        return json.dumps(value)

    lines = (f"  {json.dumps(key)}: {value_text(value)}" for key, value in document.items())
    return "{\n" + ",\n".join(lines) + "\n}"
