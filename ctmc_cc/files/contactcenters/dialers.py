"""Outbound types and their dialers."""

from ctmc_cc.files.contactcenters import words
from ctmc_cc.files.contactcenters.frame import Frame, Table, compact, tidy
from ctmc_cc.files.contactcenters.node import Node
from ctmc_cc.files.contactcenters.sources import is_enabled, read_toggles
from ctmc_cc.files.contactcenters.times import read_time

# The policies that fix the multiple of the free agents and the number added.
_FIXED = {"DIALONE": (0.0, 1), "DIAL1XFREE": (1.0, 1), "DIAL2XFREE": (2.0, 0)}
_FOR_OTHER_POLICIES = (
    "maxBadCallRate",
    "mismatchRateThresh",
    "numCheckedPeriods",
    "checkedPeriodDuration",
    "serviceLevelIndex",
    "slInboundThresh",
    "slOutboundThresh",
    "useRoutingMatrix",
)


def read_outbound(frame: Frame, call: Node) -> Table:
    """The keys that make a call type outbound."""
    frame.pass_over(call, "previewTimesMult")
    if set(frame.optional(call, "probRPC", words.share, 1.0)) != {1.0}:
        call.need("probRPC").refuse("wrong-party connects are not supported. Remove it.")
    dialer = {"reach": compact(frame.by_period(call.need("probReach"), words.share))}
    dialer |= _delays(frame, call)
    source = call.find("dialer")
    if source is None or not is_enabled(frame, source):
        return {"dialer": dialer | {"reach": 0}}
    keys = {"dialer": dialer | _policy(frame, source)}
    keys |= read_toggles(frame, source, early=False, late=True)
    return keys | ({"balk": 1} if source.get("dropMismatches", words.flag, False) else {})


def _delays(frame: Frame, call: Node) -> Table:
    reaching, failing = (
        read_time(frame, node) if (node := call.find(tag)) else None
        for tag in ("reachTime", "failTime")
    )
    keys = {"delay": reaching} if reaching else {}
    if failing != reaching:
        # The model file has no time of zero, and a microsecond does as well.
        keys["fail_delay"] = failing or {"distribution": "constant", "mean": 1e-6}
    return keys


def _policy(frame: Frame, source: Node) -> Table:
    policy = source.get("dialerPolicy", words.one_of(("DIALXFREE", *_FIXED)))
    frame.pass_over(source, *_FOR_OTHER_POLICIES, *(("kappa", "c") if policy in _FIXED else ()))
    source.only("preventMismatches", words.flag, False)
    multiple, extra = _FIXED.get(policy) or (
        source.get("kappa", words.amount, 1.0),
        source.get("c", words.count, 0),
    )
    in_all = compact(frame.optional(source, "minFreeAgentsTest", words.count, 0))
    keys = {
        "per_free_agent": tidy(multiple),
        "extra": extra,
        "min_free": compact(frame.optional(source, "minFreeAgentsTarget", words.count, 1)),
        "count_ringing": source.get("useNumActionEvents", words.flag, True),
        "self_starting": False,
    }
    usual = {"extra": 0, "min_free": 1, "count_ringing": True}
    keys = {key: value for key, value in keys.items() if value != usual.get(key)}
    return keys | ({"when": [{"measure": "free_agents", "at_least": in_all}]} if in_all else {})
