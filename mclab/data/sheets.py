"""From an .xlsx workbook to rows of cells."""

import io
import warnings
import zipfile
from contextlib import closing
from typing import Any

import openpyxl

from mclab.data.cells import Row, Stored, is_number, refuse_if_vast

LARGEST_UNPACKED = 50_000_000  # bytes


def sheet_rows(raw: bytes, sheet: str | None, notes: list[str]) -> list[Row]:
    """Return the rows of the sheet that is named, or else of the only one that has numbers."""
    try:
        with zipfile.ZipFile(io.BytesIO(raw)) as archive:
            parts = {part.filename: part.file_size for part in archive.infolist()}
            size = sum(part.file_size for part in archive.infolist())
    except (zipfile.BadZipFile, NotImplementedError, ValueError):
        raise ValueError("this workbook is damaged or cut short: save it again") from None
    if size > LARGEST_UNPACKED:  # zipfile never unpacks more than a part declares.
        raise ValueError(
            f"this workbook unpacks to {size / 1e6:,.0f} MB, over the limit of "
            f"{LARGEST_UNPACKED / 1e6:g} MB: save the table alone, as .csv"
        )
    if "xl/workbook.xml" not in parts:
        raise ValueError(
            "this file is a zip archive, an .ods or a .numbers file, not an .xlsx workbook: "
            "save the table as .csv or .xlsx"
        )
    sheets = _read(raw, sheet, saved_values=False)
    if sheet is None:
        numeric = [name for name, rows in sheets.items() if any(map(_has_number, rows.values()))]
        if len(numeric) > 1:
            raise ValueError(
                f"the sheets {', '.join(map(repr, numeric))} all hold numbers: "
                f"choose one, as in sheet={numeric[0]!r}"
            )
        sheet = next(iter(numeric or sheets), "")
        if others := [name for name, rows in sheets.items() if rows and name != sheet]:
            notes.append(
                f"only the sheet {sheet!r} was read; there are no numbers in "
                f"{', '.join(map(repr, others))}. Pass sheet={sheet!r} to confirm it"
            )
    rows = sheets.get(sheet, {})
    if any(cell.data_type == "f" for cells in rows.values() for cell in cells):
        rows = _results(rows, _read(raw, sheet, saved_values=True)[sheet])
    table = [_row(line, cells) for line, cells in rows.items()]
    return [row for row in table if row.width]


def _read(raw: bytes, only: str | None, *, saved_values: bool) -> dict[str, dict[int, list[Any]]]:
    """Return the cells of each sheet, by row. A formula gives itself, or its saved value."""
    sheets: dict[str, dict[int, list[Any]]] = {}
    line = columns = seen = 0
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # About styles and the like.
            book = openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=saved_values)
            with closing(book):
                names = [sheet.title for sheet in book.worksheets]
                for name in (name for name in names if only in (None, name)):
                    book[name].reset_dimensions()  # The size that a sheet declares may be wrong.
                    sheets[name] = {}
                    for line, cells in enumerate(book[name].iter_rows(), 1):
                        refuse_if_vast(line, 0, seen := seen + max(len(cells), 1))
                        if used := [i for i, cell in enumerate(cells, 1) if _is_used(cell)]:
                            refuse_if_vast(line, columns := used[-1], seen)
                            sheets[name][line] = list(cells[:columns])
    except Exception as error:  # A damaged part can raise almost anything in openpyxl.
        refuse_if_vast(line, columns, seen)
        raise ValueError(f"this workbook is damaged ({error}): save it again") from error
    if only is not None and only not in names:
        raise ValueError(f"sheet must be one of {', '.join(map(repr, names))}, not {only!r}")
    return sheets


def _is_used(cell: Any) -> bool:
    return cell.value is not None or cell.data_type == "str"  # A formula whose result is "".


def _has_number(cells: list[Any]) -> bool:
    return any(cell.data_type == "f" or is_number(_text(cell.value)) for cell in cells)


def _results(formulas: dict[int, list[Any]], values: dict[int, list[Any]]) -> dict[int, list[Any]]:
    for line, cells in formulas.items():
        saved = values.get(line, [])
        for column, cell in enumerate(cells):
            if cell.data_type == "f" and not (column < len(saved) and _is_used(saved[column])):
                raise ValueError(
                    f"line {line}: the formula in cell {cell.coordinate} has no saved result. "
                    "Open the workbook in a spreadsheet program and save it again"
                )
    return values


def _text(value: Any) -> str:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return Stored(repr(value))
    return "" if value is None else str(value).replace("\u200b", "").strip()


def _row(line: int, cells: list[Any]) -> Row:
    texts = [_text(cell.value) for cell in cells]
    if comment := texts[0].startswith("# "):
        texts[0] = texts[0][1:].strip()
    return Row(line, texts, comment)
