"""Saving results so that nothing is lost."""

import os
import uuid
from pathlib import Path

from ctmc_cc.errors import InputError


def check_output(path: Path) -> None:
    """Refuse a bad path before the run rather than after it."""
    if path.suffix.lower() != ".json":
        raise InputError(f"{path}: results are saved as JSON. End the name with .json.")
    if os.path.isdir(path):  # noqa: PTH112 (unlike Path.is_dir, it never raises)
        raise InputError(f"{path}: this is a folder. Give the name of a file.")
    try:
        _beside(path, "").unlink()
    except OSError as error:
        raise _unwritable(path, error) from None


def write_whole(path: Path, text: str) -> None:
    """Replace a file in one step, so that a failed write leaves the old one."""
    try:
        _beside(path, text).replace(path.resolve())
    except OSError as error:
        raise _unwritable(path, error) from None


def _beside(path: Path, text: str) -> Path:
    """A new file with this text, in the same folder."""
    draft = path.resolve().with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        draft.write_text(text, encoding="utf-8")
    except OSError:
        draft.unlink(missing_ok=True)
        raise
    return draft


def _unwritable(path: Path, error: OSError) -> InputError:
    return InputError(f"{path}: cannot write there ({error.strerror}). Choose another folder.")
