"""The usual headers of a forecast, best first."""

from ctmc_cc.files.tables.timing import TIME_ROLES


def _averages(*names: str) -> tuple[str, ...]:
    return tuple(
        f"{word} {name}".strip() for word in ("average", "avg", "mean", "") for name in names
    )


def _parts(*names: str) -> tuple[str, ...]:
    timed = [spelling for name in names for spelling in (f"{name} time", name)]
    return (*_averages(*timed), *(f"total {name}" for name in timed))


MEASURES = {
    "volume": (
        *("volume", "forecast volume", "forecast calls", "forecasted calls", "calls forecast"),
        *("forecast offered", "forecast contacts", "expected calls", "call volume", "forecast"),
        *("calls offered", "offered calls", "offered", "contacts offered", "offered contacts"),
        *("interactions offered", "incoming contact volume", "contact volume", "nco", "calls"),
        *("number of calls", "no of calls", "num calls", "call count", "incoming calls", "vol"),
        *(
            "inbound calls",
            "calls received",
            "received",
            "calls presented",
            "presented",
            "contacts",
        ),
        *("interactions", "arrivals", "total calls", "anrufe", "volumen", "appels", "llamadas"),
        *("chamadas", "chiamate", "oproepen", "gesprekken", "aanbod", "value"),
    ),
    "handle_time": (
        *("handle time", "aht", "forecast aht", "avg aht", "average aht"),
        *_averages("handle time", "handling time", "handle", "service time", "call duration"),
        *_averages("call length", "duration"),
        *("bearbeitungszeit", "dmt", "duree moyenne", "tmo", "tma", "afhandeltijd"),
    ),
    "total_handle_time": (
        "total handle time",
        "total handling time",
        "total handle",
        "handle time total",
    ),
    "talk_time": (*_parts("talk"), "att", "gesprachszeit", "dmc"),
    "hold_time": _parts("hold"),
    "wrap_up": (
        *_parts("wrap up", "wrap", "acw", "after call work", "after contact work"),
        "nachbearbeitung",
        "nachbearbeitungszeit",
    ),
    "handled": (
        *("handled", "calls handled", "handled calls", "contacts handled", "interactions handled"),
        *("answered", "calls answered", "answered calls"),
    ),
}
ROLES = {
    **TIME_ROLES,
    "queue": (
        *("queue", "queue name", "call type", "contact type", "skill", "skill name", "split"),
        *(
            "split skill",
            "skill group",
            "planning group",
            "workload",
            "service",
            "line of business",
        ),
        *("lob", "campaign", "department", "team", "group", "type", "csq", "csq name", "queue id"),
        *("warteschlange", "file", "file d attente", "cola", "fila", "coda", "wachtrij", "channel"),
    ),
    "measure": ("measure", "metric", "kpi"),
    **MEASURES,
}
