"""The cells of an Excel workbook, as text."""

import re
import zipfile
from pathlib import Path
from typing import Any, NamedTuple

from geoquake.errors import InputError
from geoquake.io._files.archive import refuse_inflation

_MERGED = re.compile(rb'mergeCell ref="([A-Z]+(\d+):[A-Z]+(\d+))"')


class Sheet(NamedTuple):
    """A sheet of a workbook."""

    rows: list[list[str]]
    merged: dict[str, int]
    """Each range that is merged over several rows, such as A2:A5, and the number of its top row."""


def _cells_as_text(worksheet: Any) -> list[list[str]]:
    # Some programs state a wrong size, at which openpyxl would stop.
    worksheet.reset_dimensions()
    return [["" if cell is None else str(cell) for cell in row] for row in worksheet.values]


def _merged_over_rows(worksheet: Any) -> dict[str, int]:
    # openpyxl tells of merged cells only if it loads the whole book as objects, which is far slower. It has no public
    # way to a sheet's XML.
    with worksheet._get_source() as xml:  # noqa: SLF001
        ranges = _MERGED.findall(xml.read())
    return {cells.decode(): int(top) for cells, top, bottom in ranges if top != bottom}


def read_sheets(path: Path, origin: str, wanted: str | None) -> dict[str, Sheet]:
    """The ``wanted`` sheet, or else all that are not empty, by name."""
    import openpyxl

    try:
        with zipfile.ZipFile(path) as archive:
            refuse_inflation(archive.infolist(), origin)
        book = openpyxl.load_workbook(path, read_only=True, data_only=True)
    except (zipfile.BadZipFile, KeyError, OSError) as error:
        raise InputError(f"{origin}: not an Excel workbook ({error}).") from None
    sheets = {}
    try:
        if wanted is not None and wanted not in book.sheetnames:
            raise InputError(f'{origin}: no sheet "{wanted}". It has: {", ".join(book.sheetnames)}.')
        worksheets = [book[wanted]] if wanted else book.worksheets
        for worksheet in worksheets:
            rows = _cells_as_text(worksheet)
            if any(cell.strip() for row in rows for cell in row):
                sheets[worksheet.title] = Sheet(rows, _merged_over_rows(worksheet))
    finally:
        book.close()
    if not sheets:
        raise InputError(f"{origin}: the workbook is empty.")
    return sheets
