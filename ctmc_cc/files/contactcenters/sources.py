"""What arrival processes and dialers share: when they are on, and the types that they produce."""

from ctmc_cc.files.contactcenters import words
from ctmc_cc.files.contactcenters.frame import Frame, Table, time_text
from ctmc_cc.files.contactcenters.node import Node


def is_enabled(frame: Frame, source: Node) -> bool:
    """Nothing else of a source that is switched off matters."""
    source.get("name", str, "")
    frame.pass_over(source, "properties")
    if source.get("sourceEnabled", words.flag, True):
        source.only("checkAgentsForCall", words.flag, False)
        return True
    source.skip()
    return False


def read_interval(frame: Frame, node: Node) -> tuple[float, float]:
    """Its start and end, in seconds from opening."""
    start, end = (node.get(key, words.duration) for key in ("startingTime", "endingTime"))
    if end < start:
        node.refuse("this is before startingTime. Past midnight, go on to PT25H.", "endingTime")
    return start - frame.opening, end - frame.opening


def read_toggles(frame: Frame, source: Node, *, early: bool, late: bool) -> Table:
    """The keys `early` and `off`. The flags say if the source can make calls outside the day."""
    nodes, closing = source.all("sourceToggleTime"), frame.periods * frame.period
    intervals = [read_interval(frame, node) for node in nodes] or [(0.0, closing)]
    for node, (start, _), (_, before) in zip(nodes[1:], intervals[1:], intervals, strict=False):
        if start < before:
            node.refuse("this begins before the one above it ends. Put them in order.")
    for node, (start, end) in zip(nodes, intervals, strict=False):
        if (early and start < end < 0) or (late and end > closing):
            node.refuse(
                "calls that end before opening or after closing are not supported. Move it."
            )
    edges = [0.0, *(min(max(edge, 0.0), closing) for pair in intervals for edge in pair), closing]
    off = [
        {"after": time_text(start), "length": time_text(end - start)}
        for start, end in zip(edges[::2], edges[1::2], strict=True)
        if end > start
    ]
    lead = -min(start for start, end in [*intervals, (0.0, 0.0)] if end >= 0) if early else 0
    return ({"early": time_text(lead)} if lead else {}) | ({"off": off} if off else {})


def read_mix(frame: Frame, parent: Node, tag: str) -> dict[int, list[float]]:
    """Each call type that is produced, with its share in each period."""
    chances: dict[int, list[float]] = {}
    for node in parent.all(tag) or [parent.need(tag)]:
        k = node.get("type", frame.type_index)
        if k in chances or k >= len(frame.inbound):
            node.refuse("this type is outbound, or listed twice. Change it.", "type")
        usual = node.get("probability", words.share, 1.0)
        chances[k] = frame.optional(node, "probPeriod", words.share, usual)
    sums = [sum(period) for period in zip(*chances.values(), strict=True)]
    if not all(sums):
        parent.refuse(f"no <{tag}> has a probability in period {sums.index(0) + 1}. Give one.")
    return {
        k: [c / total for c, total in zip(own, sums, strict=True)] for k, own in chances.items()
    }
