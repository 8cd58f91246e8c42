"""The cells of an Excel workbook, as text."""

import re
import zipfile
from pathlib import Path
from typing import NamedTuple

from geoquake.errors import InputError
from geoquake.io._files.archive import refuse_inflation

_MERGED = re.compile(rb'mergeCell ref="([A-Z]+(\d+):[A-Z]+(\d+))"')


class Sheet(NamedTuple):
    """A sheet's rows, and each range that is merged over several of them, with the number of its first."""

    rows: list[list[str]]
    merged: dict[str, int]


def read_sheets(path: Path, origin: str, wanted: str | None) -> dict[str, Sheet]:
    """The ``wanted`` sheet, or else all that are not empty, by name."""
    import openpyxl

    try:
        with zipfile.ZipFile(path) as archive:
            refuse_inflation(archive.infolist(), origin)
        book = openpyxl.load_workbook(path, read_only=True, data_only=True)
    except (zipfile.BadZipFile, KeyError, OSError) as error:
        raise InputError(f"{origin}: not an Excel workbook ({error}).") from None
    found = {}
    try:
        if wanted is not None and wanted not in book.sheetnames:
            raise InputError(f'{origin}: no sheet "{wanted}". It has: {", ".join(book.sheetnames)}.')
        for page in [book[wanted]] if wanted else book.worksheets:
            page.reset_dimensions()
            rows = [["" if cell is None else str(cell) for cell in row] for row in page.values]
            if any(cell.strip() for row in rows for cell in row):
                # openpyxl tells of merged cells only if it loads the whole book as objects, which is far slower.
                with page._get_source() as source:
                    ranges = _MERGED.findall(source.read())
                merged = {cells.decode(): int(top) for cells, top, bottom in ranges if top != bottom}
                found[page.title] = Sheet(rows, merged)
    finally:
        book.close()
    if not found:
        raise InputError(f"{origin}: the workbook is empty.")
    return found
