"""Running `staffing fit` on a file."""

import tomllib

from typer.testing import CliRunner

import ctmc_cc as cc
from staffing.cli import app


def run(*arguments):
    return CliRunner().invoke(app, [*map(str, arguments)], catch_exceptions=False)


def fitted(path, *flags):
    """The model, its comments as one line, and standard error."""
    result = run("fit", path, "--threads", 1, *flags)
    assert result.exit_code == 0, result.stderr
    lines = result.stdout.splitlines()
    comments = " ".join(" ".join(line[1:] for line in lines if line.startswith("#")).split())
    return cc.Center(**tomllib.loads(result.stdout)), comments, result.stderr


def saved(folder, text, name="data.csv"):
    (folder / name).write_text(text, encoding="utf-8")
    return folder / name
