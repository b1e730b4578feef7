"""The docs' examples run, in order, in an empty folder."""

import json
import re

import pytest
from typer.testing import CliRunner

from staffing.cli import app
from tests.helpers import ROOT


@pytest.mark.parametrize(
    ("page", "saved"), [("tutorial", "plan.json"), ("scheduling", "shifts.json")]
)
def test_examples(page, saved, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = (ROOT / f"docs/{page}.md").read_text(encoding="utf-8")
    for language, code in re.findall(r"```(\w+)\n(.*?)```", text, re.S):
        if language == "toml":
            (tmp_path / re.search(r"`(\w+\.toml)`", text)[1]).write_text(code)
        elif language == "python":
            exec(code, {})
        else:
            result = CliRunner().invoke(app, code.split()[1:], catch_exceptions=False)
            assert result.exit_code == 0, result.output
    assert json.loads((tmp_path / saved).read_text())["status"] == "verified"


def test_links_lead_somewhere():
    for page in [ROOT / "README.md", *ROOT.glob("docs/*.md")]:
        for path, anchor in re.findall(
            r"\]\(([\w./-]*)#?([\w-]*)\)", page.read_text(encoding="utf-8")
        ):
            target = page.parent / path if path else page
            assert target.exists(), (page.name, path)
            if anchor:
                headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.M)
                anchors = [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
                assert anchor in anchors, (page.name, anchor)
