"""Imports point one way."""

import re

import pytest

from tests.helpers import ROOT


@pytest.mark.parametrize(
    ("folder", "forbidden"),
    [
        ("ctmc_cc", "staffing"),
        ("ctmc_cc/dtmc", "ctmc_cc.des"),
        ("ctmc_cc/des", "ctmc_cc.dtmc"),
        ("ctmc_cc/model", "numba|ctmc_cc.(?!model|errors)"),
    ],
)
def test_imports(folder, forbidden):
    files = list((ROOT / folder).rglob("*.py"))
    pattern = re.compile(rf"^\s*(from|import) ({forbidden})", re.M)
    assert files
    assert [file.name for file in files if pattern.search(file.read_text(encoding="utf-8"))] == []
