import json
import signal
import subprocess
import sys
import time

import pytest
from typer.testing import CliRunner

import ctmc_cc as cc
from staffing.cli import app

MODEL = """\
name = "[bold]\\u001b[31m"
start = "08:00"
period = "1h"
period_target = { level = 0.8 }
[calls.calls]
volume = [40, 90, 60, 30]
handle_time = "3m"
[groups.agents]
calls = ["calls"]
[shifts.half]
length = "3h"
starts = ["08:00", "09:00"]
breaks = [{ after = ["1h", "2h"], length = "1h" }]
"""
COMMON = {"format", "version", "seed", "seconds", "warnings", "measures"}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "m.toml").write_text(MODEL)
    return tmp_path


def run(line, status=0):
    result = CliRunner().invoke(app, line.split(), catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result


@pytest.mark.parametrize(
    ("line", "keys", "words"),
    [
        ("simulate m.toml --agents 6", {"engine", "replications"}, "Service level"),
        ("solve m.toml", {"agents", "cost", "status", "targets", "log"}, "verified"),
        ("schedule m.toml", {"agents", "cost", "status", "shifts"}, "Breaks"),
        ("subgradient m.toml --agents 5 --step 2", {"subgradient"}, "per extra agent"),
        ("subgradient three-skills --replications 20", {"subgradient"}, "All calls"),
        ("compare m.toml --agents 6", {"engines", "comparison"}, "the engines agree"),
    ],
)
def test_tables_and_json(folder, line, keys, words):
    text = run(f"{line} --output saved.json").stdout
    assert words in text
    assert "\x1b" not in text
    document = json.loads(run(f"{line} --json --quiet").stdout, parse_constant=pytest.fail)
    assert document.keys() >= COMMON | keys
    assert list(document["measures"][0]) == [
        "measure",
        "call_type",
        "group",
        "period",
        "value",
        "half_width",
    ]
    assert json.loads((folder / "saved.json").read_text())["measures"] == document["measures"]


def test_one_replication_shows_no_agreement():
    assert "cannot be compared" in run("compare m.toml --agents 6 --replications 1").stdout


def test_a_schedule_serves_as_agents(folder):
    run("schedule m.toml --output plan.json")
    plan = json.loads((folder / "plan.json").read_text())

    def simulate(document, status=0):
        (folder / "edited.json").write_text(json.dumps(document))
        return run("simulate m.toml --agents edited.json --json", status)

    assert json.loads(simulate(plan).stdout)["agents"] == plan["agents"]
    assert json.loads(simulate({"shifts": plan["shifts"]}).stdout)["agents"] == plan["agents"]
    plan["shifts"][0]["agents"] += 1
    assert "do not add up" in simulate(plan, 2).stderr
    plan["shifts"][0]["start"] = "11:00"
    assert "edited.json: shifts[1]" in simulate(plan, 2).stderr


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("simulate three-skills --agents 1,2", "--agents: got 2 where the model has 6"),
        ("simulate three-skills --agents 1,x", "--agents: 'x' is not a whole number"),
        ("simulate m.toml --agents gone.json", "--agents: gone.json: cannot read it"),
        ("simulate m.toml --agents m.toml", "--agents: m.toml: this is not valid JSON"),
        ("simulate m.toml", "m.toml: groups.agents.agents: there is no staffing"),
        ("simulate three-skils", "Did you mean 'three-skills'"),
        ("simulate gone.toml", "gone.toml: cannot read it"),
        (
            "simulate three-skills --engine dmtc",
            "--engine: 'dmtc' is not known. Did you mean 'dtmc'",
        ),
        ("simulate three-skills --replications 0", "--replications: 0 is too small"),
        ("simulate three-skills --precision nan", "--precision: nan is not a finite number"),
        ("solve three-skills --time-limit soon", "--time-limit: 'soon' is not a duration"),
        ("solve three-skills --seed -1", "--seed: -1 is negative"),
        ("solve three-skills --output nowhere/plan.json", "cannot write there"),
        ("schedule three-skills", "three-skills: shifts: the model has none"),
        ("example nothing", "there is no example 'nothing'"),
    ],
)
def test_bad_input_exits_with_2(line, message):
    result = run(line, 2)
    assert message in result.stderr
    assert result.stdout == ""


def test_targets_out_of_reach_exit_with_3(folder):
    (folder / "m.toml").write_text(MODEL.replace("[shifts.half]", "max_agents = 3\n[shifts.half]"))
    result = run("solve m.toml", 3)
    assert "not met" in result.stdout
    assert "Raise max_agents" in result.stderr


def test_an_example_prints_as_a_model_file(folder):
    assert "thirteen-hours" in run("example").stdout
    (folder / "copy.toml").write_text(run("example thirteen-hours").stdout)
    assert cc.load("copy.toml") == cc.example("thirteen-hours")
    assert cc.__version__ in run("--version").stdout


def test_help_does_not_load_the_library():
    code = "import sys, staffing.cli; print({'numba', 'numpy', 'pydantic'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_ctrl_c_exits_with_130():
    command = [
        sys.executable,
        "-m",
        "staffing",
        "simulate",
        "three-skills",
        "--replications",
        "100000000",
    ]
    process = subprocess.Popen(
        command,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    )
    time.sleep(4)
    process.send_signal(signal.SIGINT)
    try:
        assert "Traceback" not in process.communicate(timeout=120)[1]
    finally:
        process.kill()
    assert process.returncode == 130
