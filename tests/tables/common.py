"""A small forecast, and ways to save it."""

import openpyxl

import ctmc_cc as cc

LONG = """\
start,queue,volume,handle_time
2026-03-16 11:30,Orders,1500,240.5
2026-03-16 11:30,Dépannage,40,600
2026-03-16 12:00,Orders,0,
2026-03-16 12:00,Dépannage,50,630
2026-03-16 12:30,Orders,900,250
2026-03-16 12:30,Dépannage,30,570
"""


def save(folder, content, name="f.csv", encoding="utf-8"):
    path = folder / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
    return path


def load(folder, text, **options):
    return cc.load(save(folder, text), **options)


def workbook(folder, **sheets):
    """A cell is a value, or a value and its number format."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for r, row in enumerate(rows, 1):
            for c, cell in enumerate(row, 1):
                value, shown = cell if isinstance(cell, tuple) else (cell, None)
                written = sheet.cell(r, c, value)
                written.number_format = shown or written.number_format
    book.save(folder / "f.xlsx")
    return folder / "f.xlsx"


def volumes(center):
    return {name: list(call.volume) for name, call in center.calls.items()}
