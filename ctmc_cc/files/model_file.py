"""TOML model files: the user's own, and the bundled examples."""

import os
import re
import tomllib
from importlib import resources
from pathlib import Path

from ctmc_cc.errors import InputError, suggest
from ctmc_cc.files.text import read_text
from ctmc_cc.model.center import Center

_EXAMPLES = resources.files("ctmc_cc") / "examples"


def load(path: str | os.PathLike[str]) -> Center:
    """Read a model file. Raises InputError, naming the file and the key, if it cannot be used."""
    return _parse(read_text(Path(path)), str(path))


def example(name: str) -> Center:
    """A bundled model, such as "three-skills". `staffing example` lists them."""
    return _parse(example_text(name), name)


def example_names() -> list[str]:
    """The names of the bundled models."""
    files = (file.name for file in _EXAMPLES.iterdir())
    return sorted(name.removesuffix(".toml") for name in files if name.endswith(".toml"))


def example_text(name: str) -> str:
    """The model file of a bundled example."""
    if name not in example_names():
        raise InputError(f"there is no example '{name}'. {suggest(name, example_names())}")
    return (_EXAMPLES / f"{name}.toml").read_text(encoding="utf-8")


def _parse(text: str, source: str) -> Center:
    try:
        data = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{source}: {_syntax_problem(text, str(error))}") from None
    try:
        return Center(**data)
    except InputError as error:
        lines = (f"{source}: {line}" for line in str(error).splitlines())
        raise InputError("\n".join(lines)) from None


def _syntax_problem(text: str, reason: str) -> str:
    place = re.search(r"at line (\d+)", reason)
    line = text.split("\n")[int(place[1]) - 1].strip()[:80] if place else ""
    return (
        f"this is not valid TOML: {reason}. "
        + (f"The line reads {line!r}. " if line else "")
        + 'Give each key once, and put durations, times and shares in straight quotes: "30m".'
    )
