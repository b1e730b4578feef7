"""Whatever is not supported is named, and damage gives only our own error."""

import contextlib
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ctmc_cc as cc
from ctmc_cc.files.contactcenters import read_xml
from tests.contactcenters.common import (
    array,
    case,
    group,
    inbound,
    model,
    outbound,
    process,
    read_all,
    refusal,
    router,
    scripts,
    stage,
    tag,
    time,
    toggle,
)

RANKS = array("ranksTG", "1 1", "INF 1")
BUSY = tag("fracBusyAgentsThresh", index=0, threshold=0.5, rel="SMALLER")
LOCAL = {"a": inbound("a;W"), "b": inbound("b;W"), "x": group("x;W"), "y": group("y;E")}
REFUSED = {
    "<colour>": model(tag("colour")),
    'speed="2"': model(x=group("x", speed=2)),
    "<probAbandonn>": model(a=inbound("a", tag("probAbandonn", 0.1))),
    "<agent>": model(x=group("x", tag("agent"))),
    "<dialer>": model(tag("dialer")),
    "<dialerLimit>": model(b=outbound(dialer=[tag("dialerLimit")])),
    'dialerPolicy="AGENTSMOVE"': model(b=outbound(dialerPolicy="AGENTSMOVE")),
    'type="CUBICSPLINE"': model(a=inbound("a", arrivals=process(type="CUBICSPLINE"))),
    'virtualQueueTargetType="1"': model(a=inbound("a", virtualQueueTargetType=1)),
    'distributionClass="CauchyDist"': model(a=inbound("a", time("patienceTime", 1, "CauchyDist"))),
    'generatorClass="MyGen"': model(
        a=inbound("a", time("patienceTime", 1, generatorClass="MyGen"))
    ),
    "<defaultGen>": model(a=inbound("a", time("patienceTime", "7 2", "NormalDist"))),
    "<staffing>": model(x=group("x", staffing="5,6")),
    "<ranksTG>": model(routing=router(array("ranksTG", "1 2"))),
    'routerPolicy="EXPDELAY"': model(routing=router(RANKS, policy="EXPDELAY")),
    "<router>": model(routing=router(RANKS, array("ranksGT", "1 1", "1 1"))),
    'localSpecOverflowDelay="PT6S"': model(
        **LOCAL, routing=router(RANKS, policy="LOCALSPEC", localSpecOverflowDelay="PT6S")
    ),
    "<fracBusyAgentsThresh": model(routing=scripts(stage("PT0S", "1 INF", case(BUSY)))),
    "<queueSizes>": model(routing=scripts(stage("PT0S", "1 INF", case(tag("queueSizes"))))),
    "<awt>": model(tag("serviceLevel", array("awt", "PT10S PT20S PT20S"))),
    'repeat="999999999"': model(tag("shiftMatrix", tag("row", "1 1", repeat=999999999))),
    'periodDuration="P1M"': model(periodDuration="P1M"),
}


@pytest.mark.parametrize("name", REFUSED)
def test_a_refusal_gives_the_name_and_its_line(name):
    message, lines = refusal(REFUSED[name]), REFUSED[name].splitlines()
    assert name in message
    assert name.rstrip(">") in lines[int(re.search(r"line (\d+)", message)[1]) - 1]


def test_entities_are_never_expanded(tmp_path):
    (tmp_path / "name.txt").write_text("secret", encoding="utf-8")
    for value in ('"x"', f'SYSTEM "{(tmp_path / "name.txt").as_uri()}"'):
        text = f"<!DOCTYPE m [<!ENTITY e {value}>]>" + model(tag("properties", "&e;"))
        assert "<!DOCTYPE> is not supported" in refusal(text)


def test_other_files(tmp_path):
    assert "not a ContactCenters model" in refusal("<repSimParams/>")
    assert "not well-formed" in refusal("")
    assert "limit of 20 MB" in refusal(model() + " " * 20_000_000)
    assert "nested" in refusal("<a>" * 5000)
    assert "line 2 is not UTF-8" in refusal(
        model(a=inbound("é")).replace("<inb", "é<inb").encode("cp1252")
    )
    with pytest.raises(cc.InputError, match="cannot read it"):
        read_xml(tmp_path / "none.xml")


@pytest.mark.parametrize(
    "encoding",
    ["utf-8", "utf-16", "utf-16-be", "utf-32", "utf-32-le", "cp1252", "euc-jp", "gb18030", "cp500"],
)
def test_any_declared_encoding(encoding):
    text = f'<?xml version="1.0" encoding="{encoding}"?>' + model(a=inbound("Café"))
    assert next(iter(read_all(text.encode(encoding))[0]["calls"])) == "Café"


SHORT = tag("queueSizeThresh", index=1, threshold=5, rel="SMALLER")
PASSING = array("probTransfer", 0.2), tag("transferTarget", type=1), time("transferTime", 1)
DATA = array("data", "1 9", "30 40")
SOUND = [
    model(
        tag("serviceLevel", array("awt", "PT20S"), array("target", 0.8)),
        tag("busynessGen", "9 9", distributionClass="GammaDist"),
        tag("startingState", tag("queueSizes", "1 2")),
        a=inbound("a", *PASSING, time("patienceTime", "2 1 0", "WeibullDist", mult=2)),
        b=inbound("b", arrivals=process("", DATA, estimateBusyness="true"), weight=2),
        routing=router(RANKS, array("delaysGT", *["PT0S PT9S"] * 2), policy="AGENTSPREFWITHDELAYS"),
    ),
    model(
        array("shiftMatrix", "1 0", "1 1"),
        a=inbound("a", time("patienceTime", "1 5 2", "TriangularDist", shift=0)),
        b=outbound(dialer=[toggle("PT10M", "PT1H")], kappa=2),
        x=group("x", tag("schedule", tag("numAgents", "2 5")), staffing="", agentsMult=2),
        routing=scripts(stage("PT0S", "1 INF"), stage("PT9S", "", case(tag("either", SHORT)))),
    ),
    model(
        a=inbound("a", time("patienceTime", "1 2 4", "GammaDist", estimateParameters="true")),
        b=inbound("b", time("patienceTime", "1 2", "LognormalDist", shift=-1)),
        routing=router(
            array("typeToGroupMap", "1 0", "1"),
            tag("routingTableSources", groupToTypeMap="typeToGroupMap"),
            policy="LONGESTWEIGHTEDWAITINGTIME",
        ),
    ),
]
WORDS = ["", "0", "-1", "1", "3", "0.5", "1e15", "1e-15", "1e-320", "1e999", "INF", "NaN", "1 1 1"]
WORDS += ["PT0S", "P99999999D", "true", "é", "<", "&x;", "<row/>", "\0"]


@st.composite
def damaged(draw):
    """With some values replaced, and some lines lost or repeated."""
    pieces = re.split(
        r"((?<=[>\" ])(?:[\d.]+|INF|PT\w+)(?=[<\" ])|\n)", draw(st.sampled_from(SOUND))
    )
    for _ in range(draw(st.integers(1, 3))):
        place = draw(st.integers(0, len(pieces) - 1))
        choices = WORDS if place % 2 else ["", 2 * pieces[place], pieces[place]]
        pieces[place] = draw(st.sampled_from(choices))
    return "".join(pieces)


@pytest.mark.filterwarnings("error")
@given(damaged() | st.binary(max_size=40))
@settings(max_examples=300)
def test_damage_gives_only_our_own_error(content):
    with contextlib.suppress(cc.InputError):
        assert read_all(content)[0]["calls"]


@pytest.mark.parametrize("number", range(len(SOUND)))
def test_the_undamaged_files_are_read(number):
    assert list(read_all(SOUND[number])[0]["calls"]) == ["a", "b"]
