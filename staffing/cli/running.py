"""What every command does around its work: read the model, print, and set the exit status."""

import contextlib
import re
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol

import typer

if TYPE_CHECKING:
    from ctmc_cc import Center

BAD_INPUT, NOT_MET, INTERRUPTED = 2, 3, 130


class Report(Protocol):
    """A result that can be printed and saved."""

    @property
    def warnings(self) -> tuple[str, ...]:
        """What the user should know."""

    def to_dict(self) -> dict[str, Any]:
        """The JSON."""


@contextlib.contextmanager
def exit_on_trouble() -> Iterator[None]:
    """Turn bad input and Ctrl-C into a message and an exit status."""
    try:
        from ctmc_cc.errors import InputError
        from ctmc_cc.text import printable

        try:
            yield
        except InputError as error:
            print(f"Error: {printable(str(error))}", file=sys.stderr)
            raise typer.Exit(BAD_INPUT) from None
    except KeyboardInterrupt:
        print("Interrupted.", file=sys.stderr)
        raise typer.Exit(INTERRUPTED) from None


def run(model: str, work: Callable[["Center"], Report], as_json: bool, output: Path | None) -> None:
    """Run a command's work on a model, and present the result."""
    with exit_on_trouble():
        from ctmc_cc.text import printable
        from staffing.report.saving import as_json as json_text
        from staffing.report.saving import check_output, save

        if output:
            check_output(output)
        center = _open_model(model)
        with _placed(model):
            report = work(center)
        try:
            print(json_text(report.to_dict()) if as_json else report)
        finally:  # a closed pipe must not cost the file
            if output:
                save(report, output)
        for warning in report.warnings:
            print(f"Warning: {printable(warning)}", file=sys.stderr)
    if getattr(report, "stopped", None) == "interrupted":
        raise typer.Exit(INTERRUPTED)
    if getattr(report, "status", None) == "not_met":
        raise typer.Exit(NOT_MET)


def _open_model(model: str) -> "Center":
    from ctmc_cc.errors import InputError, suggest
    from ctmc_cc.files.model_file import example, example_names, load

    if model in example_names() and not Path(model).is_file():
        return example(model)
    if re.fullmatch(r"[\w-]{,80}", model) and not Path(model).is_file():
        raise InputError(f"{model}: no such file or example. {suggest(model, example_names())}")
    return load(model)


@contextlib.contextmanager
def _placed(model: str) -> Iterator[None]:
    """Say where an error of the library lies: in a flag, or in the model's file."""
    from ctmc_cc.errors import InputError, OptionError

    try:
        yield
    except OptionError as error:
        message = re.sub(r"^\w+", lambda name: "--" + name[0].replace("_", "-"), str(error))
        raise InputError(message) from None
    except InputError as error:
        raise InputError(f"{model}: {error}") from None
