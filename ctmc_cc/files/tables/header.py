"""Finding the header among titles and data."""

import re
from collections.abc import Sequence
from statistics import median_high

from ctmc_cc.files.tables import names

TOP = 60  # rows in which to look

_NUMBER = re.compile(r"[-+]?[\d.,' ]+%?")


def find_header(top: Sequence[Sequence[str]], usual: set[str]) -> tuple[int, int]:
    """The index of the row that looks most like a header, and its count of `usual` names."""
    filled = [[cell.strip() for cell in row if cell.strip()] for row in top]
    widths = [len(row) for row in filled if row]
    if not widths:
        return 0, 0
    wide = [width for width in widths if width > 1] or widths
    least = min(max(2, (median_high(wide) + 1) // 2), max(widths))
    known = [len(usual & _keys(row)) for row in filled]
    rows = [index for index, row in enumerate(filled) if len(row) >= least or known[index] > 1]
    best = max(rows, key=lambda index: 3 * known[index] + sum(map(_weight, filled[index])))
    return best, known[best]


def _keys(row: list[str]) -> set[str]:
    return {names.key(names.without_unit(cell[:100])) for cell in row[:200]}


def _weight(cell: str) -> float:
    """Words make a header, numbers make data, and times are found in both."""
    if _NUMBER.fullmatch(cell):
        return -1.0
    return 0.5 if cell[0].isdigit() else 1.0
