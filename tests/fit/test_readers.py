"""The readers of call logs and of history."""

import numpy as np
import pytest

from ctmc_cc import InputError
from ctmc_cc.files.past_calls import read_past_calls
from ctmc_cc.files.tables import Reading
from ctmc_cc.fit.records import ABANDONED, ANSWERED, CallLog, History
from tests.fit.common import saved

MONDAY = np.datetime64("2026-03-02", "s").astype(float)

STAMPS = """Received,Queue,Agent,Answered,Hangup
2026-03-02 09:00:00,Sales,a,2026-03-02 09:00:05,2026-03-02 09:05:05
2026-03-02 09:01:00,Support,,,2026-03-02 09:01:40
2026-03-02 23:59:50,sales,b,2026-03-03 00:00:10,2026-03-03 00:02:10
"""
SAME_CALLS = {
    "stamps": STAMPS,
    "durations": """Date;Time;Skill;Agent ID;Wait (s);Talk time;Hold;ACW;Status;Direction
02.03.2026;23:59:50;Sales;b;20;0:01:30;;30;Answered;In
02.03.2026;09:00:00;Sales;a;5;0:04:00;20;40;ANSWERED;In
02.03.2026;09:00:30;Sales;a;0;0:04:00;20;40;Answered;Outbound
02.03.2026;09:01:00;Support;-;40;;;;Abandoned;In
""",
    "clocks": """date,arrived,queued,type,server,outcome,answered,ended
260302,8:59:50,9:00:00,Sales,a,AGENT,9:00:05,9:05:05
260302,9:00:50,9:01:00,Support,NO_SERVER,HANG,0:00:00,9:01:40
260302,9:02:00,0:00:00,Support,NO_SERVER,HANG,0:00:00,9:02:05
260302,9:03:00,9:03:05,Support,NO_SERVER,PHANTOM,0:00:00,9:03:10
260302,23:59:50,0:00:00,Sales,b,AGENT,0:00:10,0:02:10
""",
    "flags": """Call start,Queue,User,Abandoned,Queue time,Handle time
2026-03-02T09:00:00,Sales,a,N,5,300
2026-03-02T09:01:00,Support,,Y,40,0
2026-03-02T23:59:50,Sales,b,N,20,120
""",
}


def read(tmp_path, text, **columns):
    reading = Reading(columns, date_order="ymd" if "260302" in text else None)
    return read_past_calls(saved(tmp_path, text), reading)[0]


@pytest.mark.parametrize("layout", SAME_CALLS)
def test_every_layout_of_a_log_gives_the_same_calls(layout, tmp_path):
    log = read(tmp_path, SAME_CALLS[layout])
    assert isinstance(log, CallLog)
    assert (log.time - MONDAY).tolist() == [32400, 32460, 86390]
    assert (log.queues, log.queue.tolist()) == (("Sales", "Support"), [0, 1, 0])
    assert log.outcome.tolist() == [ANSWERED, ABANDONED, ANSWERED]
    assert log.wait.tolist() == [5, 40, 20]
    np.testing.assert_array_equal(log.handle_time, [300, np.nan, 120])
    assert 0 <= log.agent[0] < log.agent[2] and log.agent[1] == -1


def test_a_transfer_ends_the_handle_time_only_when_asked(tmp_path):
    head, first, *rest = STAMPS.splitlines()
    text = "\n".join([f"{head},Transfer", f"{first},2026-03-02 09:01:05", *rest])
    assert read(tmp_path, text).handle_time[0] == 300
    assert read(tmp_path, text).transfer_column == "Transfer"
    assert read(tmp_path, text, transferred="Transfer").handle_time[[0, 2]].tolist() == [60, 120]


def test_the_odd_impossible_time_is_left_out_with_a_remark(tmp_path):
    head, first, *_ = STAMPS.splitlines()
    log = read(tmp_path, "\n".join([head, *[first] * 200, first.replace("09:05:05", "08:05:05")]))
    assert np.isnan(log.handle_time).sum() == 1
    assert "row 202" in log.remarks[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (STAMPS.replace("09:05:05", "08:05:05"), "row 2, column 'Hangup'.*handle time of -3,300"),
        (STAMPS.replace("2026-03-02 09:01:00", ""), "row 3, column 'Received'.*its arrival"),
        (STAMPS.replace("Received", "When"), "--column arrived=HEADER"),
        (SAME_CALLS["durations"].replace("Abandoned", "Odd"), "row 5.*not a known outcome"),
        ("time,wait,outcome\n" + "0:00:00,5,answered\n" * 4, "must stand for no time"),
        ("time,wait,handle time\n9:00,0,4.5\n9:10,1,6\n", "--duration-unit"),
        ("time,queued,agent\n9:00,0:00:30,a\n", "--column queued="),
        ("date,calls\n2026-03-02,5\n2026-03-03,6\n", "no times of day"),
        ("start,calls\n09:00,5\n09:30,6\n09:30,6\n", "row 4.*same interval"),
        ("start,calls\n09:00,0\n09:30,0\n", "shows no calls"),
    ],
)
def test_what_cannot_be_read_is_refused(text, message, tmp_path):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)


SAME_HISTORY = {
    "long": """start,queue,offered,answered,aht
2026-03-02 09:00,Sales,10,10,300
2026-03-02 09:30,Sales,20,20,200
2026-03-02 09:30,Support,5,5,400
2027-03-02 09:00,Support,7,7,500
""",
    "totals": """Date,Interval,Queue,Calls,Handled,Total handle time
2026-03-02,09:00 - 09:30,Sales,10,10,3000
2026-03-02,09:30 - 10:00,Sales,20,20,4000
2026-03-02,09:30 - 10:00,Support,5,5,2000
2027-03-02,09:00 - 09:30,Support,7,7,3500
""",
    "wide": """Date,End time,Sales calls,Sales AHT,Support calls,Support AHT
2026-03-02,09:30,10,5:00,0,
2026-03-02,10:00,20,3:20,5,6:40
2027-03-02,09:30,0,,7,8:20
""",
}


@pytest.mark.parametrize("layout", SAME_HISTORY)
def test_every_layout_of_history_gives_the_same_intervals(layout, tmp_path):
    history = read(tmp_path, SAME_HISTORY[layout])
    assert isinstance(history, History)
    assert ((history.time - MONDAY) / 3600).tolist() == [9, 9.5, 9.5, 365 * 24 + 9]
    assert (history.interval, history.queues) == (1800, ("Sales", "Support"))
    assert history.queue.tolist() == [0, 0, 1, 1]
    assert history.calls.tolist() == history.handled.tolist() == [10, 20, 5, 7]
    assert history.handle_time.tolist() == [300, 200, 400, 500]


@pytest.mark.parametrize("header", ["time,queue,calls", "time,queue,agent"])
def test_names_that_look_alike_are_one_queue(header, tmp_path):
    rows = ["9:00,Café,1", "9:30,CAFE\u0301,1", "10:00,Café.,1"]
    records, _ = read_past_calls(saved(tmp_path, "\n".join([header, *rows])), Reading())
    assert records.queues == ("Café",)


def test_sparse_history_shows_its_interval_over_all_days(tmp_path):
    rows = ["02 09:00", "02 10:00", "02 11:00", "03 09:30", "04 10:30"]
    history = read(tmp_path, "\n".join(["start,calls", *(f"2026-03-{row},1" for row in rows)]))
    assert (history.interval, history.calls.sum()) == (1800, 5)
