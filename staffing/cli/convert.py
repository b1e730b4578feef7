"""`staffing convert`."""

import sys
from pathlib import Path
from typing import Annotated

from typer import Option

from staffing.cli import flags
from staffing.cli.running import exit_on_trouble


def convert(
    model: flags.Model,
    output: Annotated[
        Path | None,
        Option(metavar="FILE.toml", help="Write the model file instead of printing it."),
    ] = None,
) -> None:
    """Turn a forecast table or a ContactCenters XML file into a model file."""
    with exit_on_trouble():
        from ctmc_cc.errors import InputError
        from ctmc_cc.files.model_writer import model_text
        from ctmc_cc.files.output import check_output, write_whole
        from staffing.cli.opening import Model

        if output:
            check_output(output, [".toml"])
        source = Model(model)
        if source.days():
            raise InputError("--day: a model file holds one plan. Name a day, or leave this out.")
        opened = source.open()
        notes = [note.replace(model, Path(model).name) for note in opened.notes]
        heading = "\n".join([f"Converted from {Path(model).name}.", *notes])
        text = model_text(opened.data, heading=heading)
        if output:
            write_whole(output, text)
        else:  # a model file is UTF-8, whatever the console's encoding
            sys.stdout.buffer.write(text.encode(errors="backslashreplace"))
            sys.stdout.buffer.flush()
