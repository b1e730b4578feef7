"""Acceptable waiting times and service-level targets."""

from typing import Any

from ctmc_cc.files.contactcenters import words
from ctmc_cc.files.contactcenters.frame import Frame, Table, compact, matrix, time_text
from ctmc_cc.files.contactcenters.node import Node

Grid = list[list[float]]


def add_targets(frame: Frame, center: Table) -> None:
    """The first <serviceLevel> gives the targets, and any others give more thresholds."""
    nodes = frame.root.all("serviceLevel")
    if not nodes:
        return
    waits, levels = _read_level(frame, nodes[0])
    overall = _targets(frame, nodes[0], waits[-1], levels[-1])
    center |= overall
    types = len(frame.inbound)
    for k in range(types if types > 1 else 0):
        if any(levels[k]) or waits[k] != waits[-1]:
            center["calls"][frame.types[k]] |= _targets(frame, nodes[0], waits[k], levels[k])
    if any(map(any, levels[types:-1] + [row[frame.periods : -1] for row in levels])):
        frame.note(nodes[0], "the targets of segments are left out, so `solve` will not keep them.")
    more: set[float] = set()
    for node in nodes[1:]:
        waits, levels = _read_level(frame, node)
        more |= {wait for row in waits for wait in row}
        if any(map(any, levels)):
            frame.note(node, "this level is reported, but `solve` keeps only the first's targets.")
    if more:
        center["also_within"] = [time_text(wait) for wait in sorted(more)]


def _read_level(frame: Frame, node: Node) -> tuple[Grid, Grid]:
    """Rows are types, their segments and all calls. Columns are periods, likewise."""
    node.get("name", str, "")
    height, width = (
        size + len(frame.root.all(tag)) + 1 if size > 1 else 1
        for size, tag in (
            (len(frame.inbound), "inboundTypeSegment"),
            (frame.periods, "periodSegment"),
        )
    )
    waits = matrix(node.need("awt"), words.duration, (height, width), stretch=True)
    if target := node.find("target"):
        return waits, matrix(target, words.share, (height, width), stretch=True)
    return waits, [[0.0] * width] * height


def _targets(frame: Frame, node: Node, waits: list[float], levels: list[float]) -> Table:
    """From one row."""

    def target(level: Any, wait: float) -> Table:
        return ({"level": level} if level else {}) | {"within": time_text(wait)}

    if len(set(waits[: frame.periods])) > 1:
        node.need("awt").refuse("a time that changes by period is not supported. Use one for all.")
    keys = {"target": target(levels[-1], waits[-1])}
    by_period = compact(levels[: frame.periods])
    if frame.periods > 1 and (by_period or waits[0] != waits[-1]):
        keys["period_target"] = target(by_period, waits[0])
    return keys
