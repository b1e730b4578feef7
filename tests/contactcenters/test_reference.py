"""The examples of ContactCenters' guide, against that program's own results."""

import csv

import pytest
from typer.testing import CliRunner

import ctmc_cc as cc
from ctmc_cc.files.contactcenters import read_xml
from staffing.cli import app
from tests.helpers import SHARED, assert_near, needs_shared

FOLDER = SHARED / "reference" / "contactcenters-xml"
REFUSED = {
    "mskccParamsThreeTypesReg.xml": "localSpecOverflowDelay",
    "op-twoQueues-cond.xml": "fracBusyAgentsThresh",
}
READ = sorted({path.name for path in FOLDER.glob("*.xml")} - set(REFUSED))
pytestmark = needs_shared


def assert_agrees(center, name):
    with FOLDER.with_suffix(".csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["file"] == name]
    assert rows
    result = cc.simulate(center, replications=400)
    for row in rows:
        theirs = float(row["value"]), float(row["standard_error"])
        assert_near(result.estimate(row["measure"]), *theirs, row["measure"])


@pytest.mark.parametrize("name", READ)
def test_a_file_agrees_and_converts_to_the_same_center(name, tmp_path):
    center, converted = cc.Center(**read_xml(FOLDER / name)[0]), tmp_path / "center.toml"
    assert_agrees(center, name)
    CliRunner().invoke(app, ["convert", str(FOLDER / name), "--output", str(converted)])
    assert cc.load(converted) == center


@pytest.mark.parametrize("name", REFUSED)
def test_a_file_with_two_meanings_is_refused_by_name(name):
    with pytest.raises(cc.InputError, match=rf"line \d+: .*{REFUSED[name]}"):
        cc.load(FOLDER / name)


def test_the_suggested_threshold_gives_that_programs_results(tmp_path):
    name = "op-twoQueues-cond.xml"
    (tmp_path / name).write_bytes((FOLDER / name).read_bytes().replace(b'"0.25"', b'"1"'))
    assert_agrees(cc.Center(**read_xml(tmp_path / name)[0]), name)
