"""Agent groups: their numbers, losses, costs and bounds."""

from ctmc_cc.files.contactcenters import words
from ctmc_cc.files.contactcenters.frame import Frame, Table, compact, tidy
from ctmc_cc.files.contactcenters.node import Node
from ctmc_cc.files.contactcenters.schedules import Schedules, nearest
from ctmc_cc.files.contactcenters.times import read_time


def read_groups(frame: Frame) -> list[Table]:
    """Each group's keys, but for those of routing and handle times."""
    schedules, priced = Schedules(frame), _is_priced(frame)
    return [
        _staffing(frame, node, schedules)
        | _losses(frame, node)
        | _bounds(frame, node)
        | _cost(frame, node, priced)
        for node in frame.group_nodes
    ]


def _staffing(frame: Frame, group: Node, schedules: Schedules) -> Table:
    frame.pass_over(group, "properties", "weight", "weightPeriod")
    rests = bool(group.find("probDisconnect") and group.find("disconnectTime"))
    told_apart = group.get("detailed", words.flag, rests or bool(group.find("schedule")))
    factor, node = frame.multiplier(group, "agentsMult"), group.find("staffing")
    planned = schedules.staffing(group, factor)
    if node and planned:
        node.refuse("the group has a schedule too. Remove one.")
    given = frame.optional(group, "staffing", words.count, 0)
    keys = {"leaving": 0} if told_apart and frame.periods > 1 else {}
    return keys | (planned or {"agents": compact([nearest(agents * factor) for agents in given])})


def _losses(frame: Frame, group: Node) -> Table:
    efficiency = group.get("efficiency", words.share, 1.0)
    absent = compact([tidy(1 - p) for p in frame.optional(group, "probAgents", words.share, 1.0)])
    keys: Table = {"efficiency": efficiency} if efficiency < 1 else {}
    keys |= {"period_absence": absent} if absent else {}
    chance = compact(frame.optional(group, "probDisconnect", words.share, 0.0))
    if chance and (node := group.find("disconnectTime")):
        return keys | {"unplanned_break": {"chance": chance, "length": read_time(frame, node)}}
    frame.pass_over(group, "disconnectTime", "probDisconnect")
    return keys


def _bounds(frame: Frame, group: Node) -> Table:
    keys: Table = {}
    for key, name, usual in (("min_agents", "minAgents", 0), ("max_agents", "maxAgents", None)):
        bound = compact(
            frame.optional(group, f"{name}Period", words.count, group.get(name, words.count, usual))
        )
        # Java's largest integer is how a program writes "no limit".
        keys |= {} if bound in (usual, 2**31 - 1) else {key: bound}
    return keys


def _costs(frame: Frame, group: Node, name: str) -> list[float]:
    return frame.optional(group, f"{name}Period", words.amount, group.get(name, words.amount, 0.0))


def _is_priced(frame: Frame) -> bool:
    return any(any(_costs(frame, node, "idleCost")) for node in frame.group_nodes)


def _cost(frame: Frame, group: Node, priced: bool) -> Table:
    idle, busy, per_use = (
        _costs(frame, group, f"{kind}Cost") for kind in ("idle", "busy", "perUse")
    )
    if any(per_use) or (any(busy) and busy != idle):
        frame.note(
            group, "an agent costs idleCost, busy or not. busyCost and perUseCost are unused."
        )
    if priced and not all(idle):
        group.refuse("idleCost is 0 here but not everywhere. Give every agent a cost above 0.")
    per_period = [tidy(cost * frame.period / frame.unit) for cost in idle]
    return {"cost": compact(per_period)} if priced else {}
