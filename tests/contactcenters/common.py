"""Small MSKCCParams files, put together from parts."""

import tempfile
from pathlib import Path

import pytest

import ctmc_cc as cc
from ctmc_cc.files.contactcenters import read_xml


def tag(element, /, *inside, **attributes):
    named = "".join(f' {key}="{value}"' for key, value in attributes.items())
    return f"<{element}{named}>{''.join(map(str, inside))}</{element}>\n"


def array(element, /, *rows, **attributes):
    return tag(element, *(tag("row", row) for row in rows), **attributes)


def time(element, numbers, law="ExponentialDistFromMean", **attributes):
    return tag(element, tag("defaultGen", numbers), distributionClass=law, **attributes)


def process(rates="2 3", *inside, **attributes):
    attributes = {"type": "PIECEWISECONSTANTPOISSON"} | attributes
    return tag("arrivalProcess", *inside, rates and tag("arrivals", rates), **attributes)


def inbound(name, /, *inside, service=None, arrivals=None, **attributes):
    service = time("serviceTime", 4) if service is None else service
    arrivals = process() if arrivals is None else arrivals
    return tag("inboundType", service, arrivals, *inside, name=name, **attributes)


def group(name, /, *inside, staffing="5 6", **attributes):
    return tag(
        "agentGroup", staffing and tag("staffing", staffing), *inside, name=name, **attributes
    )


def router(*inside, policy="AGENTSPREF", **attributes):
    return tag("router", *inside, routerPolicy=policy, **attributes)


def model(*more, a=None, b=None, x=None, y=None, routing=None, **attributes):
    """Two half hours in minutes. Group x answers type a, and y answers both."""
    usual = {"defaultUnit": "MINUTE", "periodDuration": "PT30M", "numPeriods": 2}
    usual["xmlns:m"] = "http://www.iro.umontreal.ca/lecuyer/contactcenters/msk"
    parts = a or inbound("a"), b or inbound("b"), x or group("x"), y or group("y")
    routing = routing or router(array("ranksTG", "1 2", "INF 1"))
    return tag("m:MSKCCParams", "\n", *parts, routing, *more, **usual | attributes)


def read_all(content):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "center.xml")
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        data, notes = read_xml(path)
    cc.Center(**data)
    return data, notes


def read(*more, **parts):
    return read_all(model(*more, **parts))[0]


def type_a(*inside, **keys):
    return read(a=inbound("a", *inside, **keys))["calls"]["a"]


def refusal(content):
    with pytest.raises(cc.InputError, match=r"center\.xml: ") as caught:
        read_all(content)
    return str(caught.value)


def toggle(start, end):
    return tag("sourceToggleTime", startingTime=start, endingTime=end)


def outbound(*inside, dialer=(), **attributes):
    source = tag("dialer", *dialer, **{"dialerPolicy": "DIALXFREE"} | attributes)
    parts = time("serviceTime", 3), tag("probReach", "0.2 0.3"), *inside, source
    return tag("outboundType", *parts, name="b")


def stage(after, ranks, *cases):
    usual = tag("default", tag("agentGroupRanks", ranks)) if ranks else ""
    return tag("stage", *cases, usual, waitingTime=after)


def scripts(*stages):
    """These stages for type a."""
    both = tag("callTypeRouting", *stages), tag("callTypeRouting", stage("PT0S", "INF 1"))
    return router(*both, policy="OVERFLOWANDPRIORITY")


def case(condition, ranks="1 2"):
    return tag("case", condition, tag("agentGroupRanks", ranks))
