"""What every command does around its work: read the model, print, and set the exit status."""

import contextlib
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol, cast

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
        from ctmc_cc.pages.text import printable

        try:
            yield
        except InputError as error:
            print(f"Error: {printable(str(error))}", file=sys.stderr)
            raise typer.Exit(BAD_INPUT) from None
    except KeyboardInterrupt:
        print("Interrupted.", file=sys.stderr)
        raise typer.Exit(INTERRUPTED) from None


def run(model: str, work: Callable[["Center"], Report], as_json: bool, output: Path | None) -> None:
    """Run a command's work on a model, or on each day of its forecast, and present the result."""
    status = 0
    with exit_on_trouble():
        from ctmc_cc.errors import Interrupted
        from staffing.agents_file import reading_tables
        from staffing.cli.opening import Model, placed
        from staffing.report.saving import check_output

        if output:
            check_output(output)
        source = Model(model)
        days = source.days() or [""]
        outputs = [_of_day(output, day) for day in days]
        for file in filter(None, outputs):
            check_output(file)
            refuse_overwriting(file, [Path(model), source.choices.forecast, source.draft.forecast])
        # Every day is read before any is run, so that a bad one is found at once.
        for opened, path in zip([source.open(day) for day in days], outputs, strict=True):
            try:
                with placed(model), reading_tables(source.agents_reading, source.tell):
                    report = work(opened.center)
            except Interrupted as interrupt:
                _present(cast(Report, interrupt.so_far), as_json, path, opened.notes)
                raise typer.Exit(INTERRUPTED) from None
            _present(report, as_json, path, opened.notes)
            if getattr(report, "stopped", None) == "interrupted":
                raise typer.Exit(INTERRUPTED)
            if getattr(report, "status", None) == "not_met":
                status = NOT_MET
    if status:
        raise typer.Exit(status)


def _of_day(output: Path | None, day: str) -> Path | None:
    return output.with_stem(f"{output.stem}-{day.replace(' ', '-')}") if output and day else output


def refuse_overwriting(output: Path, inputs: list[Path | None]) -> None:
    """A result must not take the place of a file that it came from."""
    from ctmc_cc.errors import InputError

    for path in filter(None, inputs):
        with contextlib.suppress(OSError):
            if output.samefile(path):
                raise InputError(
                    f"{output}: the result would replace this input. Choose another name."
                )


def _present(report: Report, as_json: bool, output: Path | None, notes: list[str]) -> None:
    from ctmc_cc.pages.text import printable
    from staffing.report.saving import as_json as json_text
    from staffing.report.saving import losses, save

    try:
        print(json_text(report.to_dict()) if as_json else report)
    finally:  # a closed pipe must not cost the file
        if output:
            save(report, output, notes)
    for warning in (*report.warnings, *losses(report, output)):
        print(f"Warning: {printable(warning)}", file=sys.stderr)
