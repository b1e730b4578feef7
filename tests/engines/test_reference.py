"""Both engines against ContactCenters' results for the reference models."""

import csv

import pytest

import ctmc_cc as cc
from tests.helpers import SHARED, assert_near, both_engines, figure, needs_shared


@needs_shared
@both_engines
@pytest.mark.parametrize("model", sorted(path.stem for path in SHARED.glob("models/*.toml")))
def test_every_reference_row(engine, model):
    with (SHARED / "reference/models.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["model"] == model]
    assert rows
    result = cc.simulate(cc.load(SHARED / f"models/{model}.toml"), engine=engine, replications=1000)
    for row in rows:
        period = int(row["period"]) if row["period"] else None
        key = row["measure"], row["call_type"] or None, row["group"] or None, period
        assert_near(figure(result, key), float(row["value"]), float(row["standard_error"]), key)


@both_engines
def test_three_skills_as_contactcenters_computed_it(engine):
    result = cc.simulate(cc.example("three-skills"), engine=engine, replications=1000)
    assert_near(result.service_level(), 0.802259, 0.00032)
    assert_near(result.average_wait(), 12.1588, 0.024)
    assert_near(result.occupancy("ba"), 0.825927, 0.00029)
