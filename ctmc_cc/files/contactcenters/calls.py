"""What callers of each type do: wait, talk and get transferred."""

from typing import Any

from ctmc_cc.files.contactcenters import words
from ctmc_cc.files.contactcenters.frame import Frame, Table, compact, matrix, spread, tidy
from ctmc_cc.files.contactcenters.node import Node
from ctmc_cc.files.contactcenters.sources import read_mix
from ctmc_cc.files.contactcenters.times import read_by_group, read_time


def read_callers(frame: Frame, call: Node) -> Table:
    """The keys `patience` and `balk`."""
    frame.pass_over(call, "properties", "weightPeriod")
    if "virtualQueueTargetType" in call.attributes:
        call.refuse(
            "a virtual queue that calls back after a predicted wait is not supported. Remove it; "
            "the model file's `callback` keeps the caller's place instead.",
            "virtualQueueTargetType",
        )
    frame.pass_over(call, "waitingTimeDefaultVQ", "windowSizeVQ")
    factor = frame.root.get("patienceTimesMult", words.amount, 1.0)
    node, balk = call.find("patienceTime"), frame.optional(call, "probAbandon", words.share, 0.0)
    keys = {"patience": read_time(frame, node, factor)} if node else {}
    # An outbound type that says nothing would hang up at once.
    return keys | ({"balk": compact(balk)} if any(balk) or call in frame.outbound else {})


def add_handle_times(frame: Frame, center: Table) -> None:
    """The first group's time is the call type's, and other groups have theirs where it differs."""
    factors = [_speeds(frame, node) for node in frame.group_nodes]
    for k, (name, node) in enumerate(zip(frame.types, frame.type_nodes, strict=True)):
        times = read_by_group(frame, node, "serviceTime", [row[k] for row in factors])
        for i in _skilled(frame, center, name):
            if times[i] is None:
                node.refuse(f"<serviceTime> is missing for agent group {i}. Add it.")
            if center["calls"][name].setdefault("handle_time", times[i]) != times[i]:
                center["groups"][frame.groups[i]].setdefault("handle_times", {})[name] = times[i]


def _speeds(frame: Frame, group: Node) -> list[float]:
    node = group.find("serviceTimesMult")
    given = node.items(words.positive) if node else []
    return spread(node or group, given or [1.0], len(frame.types), "call type")


def _skilled(frame: Frame, center: Table, name: str) -> list[int]:
    return [i for i, group in enumerate(frame.groups) if name in center["groups"][group]["calls"]]


def add_transfers(frame: Frame, center: Table) -> None:
    """Groups that transfer a type alike share one entry."""
    hand_overs = [
        _hand_over(frame, node, _skilled(frame, center, name))
        for name, node in zip(frame.types, frame.type_nodes, strict=True)
    ]
    for name, node in zip(frame.types, frame.type_nodes, strict=True):
        skilled, by_group = _skilled(frame, center, name), _transfers(frame, node, hand_overs)
        entries: list[Table] = []
        for i in skilled:
            for entry in by_group[i]:
                alike = [frame.groups[j] for j in skilled if entry in by_group[j]]
                whole = entry | ({} if len(alike) == len(skilled) else {"groups": alike})
                entries += [] if whole in entries else [whole]
        if entries:
            center["calls"][name]["transfers"] = entries
        for entry in entries:
            target = center["calls"][entry["to"]]
            target |= {} if target["volume"] else {"in_totals": False}


def _hand_over(frame: Frame, call: Node, skilled: list[int]) -> Table:
    """The times that the second agent spends on a transfer to this type."""
    keys = {}
    for key, tag in (("briefing", "conferenceTime"), ("recap", "preServiceTimeNoConf")):
        times = read_by_group(frame, call, tag, [1.0] * len(frame.groups))
        if any(times[i] != times[skilled[0]] for i in skilled):
            call.all(tag)[-1].refuse("a time by group is not supported here. Give one.", "group")
        keys[key] = times[skilled[0]]
    return keys


def _transfers(frame: Frame, call: Node, hand_overs: list[Table]) -> list[list[Table]]:
    """For each group, its transfers of this type."""
    call.only("checkAgentsForTransfer", words.flag, False)
    chances = _by_group_and_period(frame, call, "probTransfer", words.share, 0)
    warm = _by_group_and_period(frame, call, "probTransferWait", words.share, 0)
    factors = _by_group_and_period(frame, call, "serviceTimesMultTransfer", words.amount, 1)
    delays = read_by_group(frame, call, "transferTime", [1.0] * len(frame.groups))
    transfers = call.all("transferTarget") or any(map(any, chances))
    mix = read_mix(frame, call, "transferTarget") if transfers else {}

    def entry(i: int, k: int) -> Table:
        keys = {
            "to": frame.types[k],
            "chance": compact([tidy(a * b) for a, b in zip(chances[i], mix[k], strict=True)]),
            "handle_time_factor": compact([max(factor, 1e-9) for factor in factors[i]]),
            "delay": delays[i],
            "warm": compact(warm[i]),
            **hand_overs[k],
        }
        return {key: value for key, value in keys.items() if value != _USUAL.get(key)}

    return [[entry(i, k) for k in mix if any(own)] for i, own in enumerate(chances)]


_USUAL = {"handle_time_factor": 1, "warm": 0}


def _by_group_and_period(
    frame: Frame, call: Node, tag: str, parse: Any, usual: float
) -> list[list[float]]:
    if node := call.find(tag):
        return matrix(node, parse, (len(frame.groups), frame.periods), stretch=True)
    return [[usual] * frame.periods] * len(frame.groups)


def add_starting_state(frame: Frame, center: Table) -> None:
    """The calls that wait or are under way as the day opens."""
    state = frame.root.find("startingState")
    if state is None:
        return
    if not state.get("enabled", words.flag, True):
        state.skip()
        return
    if frame.opening:
        state.refuse("its calls would come at midnight, before opening. Remove startingTime.")
    if node := state.find("queueSizes"):
        sizes = spread(node, node.items(words.count), len(frame.types), "call type")
        for name, size in zip(frame.types, sizes, strict=True):
            center["calls"][name] |= {"waiting_at_start": size} if size else {}
    if node := state.find("callByGroup"):
        busy = matrix(node, words.count, (len(frame.groups), len(frame.types)))
        for group, row in zip(frame.groups, busy, strict=True):
            calls = {name: size for name, size in zip(frame.types, row, strict=True) if size}
            center["groups"][group] |= {"busy_at_start": calls} if calls else {}
