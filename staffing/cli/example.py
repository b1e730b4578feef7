"""`staffing example`."""

from typing import Annotated

from typer import Argument

from staffing.cli.running import exit_on_trouble


def example(
    name: Annotated[str | None, Argument(metavar="[NAME]", help="The example to print.")] = None,
) -> None:
    """List the bundled models, or print one to start your own from."""
    with exit_on_trouble():
        from ctmc_cc.files import model_file
        from ctmc_cc.model.values import duration_text
        from ctmc_cc.pages.text import table

        if name is not None:
            print(model_file.example_text(name), end="")
            return
        centers = {name: model_file.example(name) for name in model_file.example_names()}
        rows = [
            [
                name,
                len(c.calls),
                len(c.groups),
                f"{c.periods} of {duration_text(c.period)}",
                len(c.shifts),
            ]
            for name, c in centers.items()
        ]
        print(table(["Example", "Call types", "Groups", "Periods", "Shifts"], rows))
        print("\nRun one: staffing solve three-skills")
        print("Copy one: staffing example three-skills > center.toml")
