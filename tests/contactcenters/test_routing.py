"""Routers, which get the fewest keys that say the same."""

import pytest

import ctmc_cc as cc
from ctmc_cc.model.tables import tabulate
from tests.contactcenters.common import (
    array,
    case,
    group,
    inbound,
    read,
    router,
    scripts,
    stage,
    tag,
)

BY_TYPE, BY_GROUP = array("typeToGroupMap", "1 0", "1 -1"), array("groupToTypeMap", "0", "1 0")
ABLE = array("incidenceMatrixGT", "true false", "1 1")
TIED = array("ranksTG", "1 1", "INF 1")


def sources(**names):
    return tag("routingTableSources", **names)


@pytest.mark.parametrize(
    ("routing", "rule", "groups", "calls"),
    [
        (router(BY_TYPE, BY_GROUP, policy="QUEUEPRIORITY"), "priority", "yx", "ba"),
        (router(BY_TYPE, BY_GROUP, policy="SINGLEFIFOQUEUE"), "longest_waiting", "yx", "ba"),
        (router(BY_TYPE, BY_GROUP, policy="LONGESTQUEUEFIRST"), "longest_queue", "yx", "ba"),
        (
            router(BY_TYPE, BY_GROUP, policy="LONGESTWEIGHTEDWAITINGTIME"),
            *("longest_waiting", "yx", "ab"),
        ),
        (
            router(BY_GROUP, sources(typeToGroupMap="groupToTypeMap"), policy="QUEUEPRIORITY"),
            *("priority", "xy", "ba"),
        ),
        (router(array("ranksGT", "5 INF", "-1 2")), "priority", "yx", "ab"),
        (router(BY_TYPE, sources(ranksTG="typeToGroupMap")), "longest_waiting", "yx", "ab"),
        (
            router(ABLE, sources(ranksTG="incidenceMatrixTGAndSkillCounts")),
            *("longest_waiting", "xy", "ab"),
        ),
        (
            router(TIED, array("weightsTG", "1 2", "1 1"), agentSelectionScore="WEIGHTONLY"),
            *("longest_waiting", "yx", "ab"),
        ),
        (scripts(stage("PT0S", "1 2")), "priority", "xy", "ba"),
    ],
)
def test_routing_with_no_ties_that_matter_is_plain_lists(routing, rule, groups, calls):
    center = cc.Center(**read(routing=routing))
    assert not tabulate(center).general
    assert center.routing == rule
    assert (center.calls["a"].groups, center.groups["y"].calls) == (tuple(groups), tuple(calls))


@pytest.mark.parametrize(
    ("attributes", "selection"),
    [
        ({}, "longest_idle"),
        ({"agentSelectionScore": "NUMFREEAGENTS"}, "most_free"),
        ({"agentSelectionScore": "NUMFREEAGENTS", "randomizedAgentSelection": "true"}, "random"),
    ],
)
def test_ties_between_groups(attributes, selection):
    assert read(routing=router(TIED, **attributes))["agent_selection"] == selection


def test_weights_of_waits():
    data = read(a=inbound("a", weight=3), routing=router(TIED))
    assert (data["routing"], data["calls"]["a"]["weight"]) == ("longest_weighted_wait", 3)


def test_regions_come_from_a_property_or_the_name():
    west = tag("properties", tag("string", name="region", value="West"))
    parts = {"a": inbound("a; East"), "b": inbound("b", west), "x": group("x", west)}
    data = read(**parts, y=group("y;East"), routing=router(TIED, policy="LOCALSPEC"))
    found = [part["region"] for table in ("calls", "groups") for part in data[table].values()]
    assert (data["routing"], found) == ("local_specialist", ["East", "West", "West", "East"])


@pytest.mark.parametrize(("leaves", "later"), [("false", ["x", "y"]), ("true", ["y"])])
def test_delays_become_stages(leaves, later):
    tables = (
        array("ranksTG", "1 2", "INF 1"),
        array("delaysGT", "PT0S PT0S", "PT30S PT0S"),
        array("ranksGTUpdate", "1 INF", "0 1", minWaitingTime="PT1M"),
    )
    data = read(routing=router(*tables, policy="AGENTSPREFWITHDELAYS", overflowTransfer=leaves))
    assert data["calls"]["a"]["overflow"] == [
        {"after": "0s", "groups": ["x"]},
        {"after": "30s", "groups": later},
        {"after": "60s", "groups": later, "priorities": {"y": 0}},
    ]
    assert "overflow" not in data["calls"]["b"]
    assert data["groups"]["y"]["ranks"] == {"b": 1, "a": 2}


def test_either_becomes_a_stage_for_each_way():
    short = tag("queueSizeThresh", index=1, threshold=5, rel="SMALLER")
    free = tag("numFreeAgentsThresh", index=0, threshold=2, rel="EQUAL")
    late = tag("statWithThresh", index=2, threshold=0.6, rel="SMALLEROREQUAL")
    stat = tag(
        "stat", late, measure="SERVICELEVEL", numCheckedPeriods=5, checkedPeriodDuration="PT1M"
    )
    condition = tag("all", short, tag("either", free, stat))
    stages = read(routing=scripts(stage("PT5S", "", case(condition))))["calls"]["a"]["overflow"]
    queue = {"measure": "queue_length", "group": "y", "below": 5}
    window = {"over": "5m", "slices": 5, "finished_only": True}
    assert stages[0] == {"after": "0s", "groups": []}
    assert [one["when"] for one in stages[1:]] == [
        [{"measure": "service_level", "at_most": 0.6} | window, queue],
        [{"measure": "free_agents", "group": "x", "at_least": 2, "at_most": 2}, queue],
    ]
