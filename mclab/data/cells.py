"""Rows and cells of a table, and the ways in which a number may be written in a cell."""

import re
from typing import NamedTuple

MOST_COLUMNS, MOST_CELLS = 1000, 2_000_000


class Row(NamedTuple):
    """The cells of one line. Lines count from 1, as in an editor or a spreadsheet."""

    line: int
    cells: list[str]
    comment: bool = False

    @property
    def width(self) -> int:
        """The number of cells, without the empty ones at the end."""
        width = len(self.cells)
        while width and not self.cells[width - 1]:
            width -= 1
        return width

    @property
    def filled(self) -> list[str]:
        """The cells that are not empty."""
        return [cell for cell in self.cells if cell]

    @property
    def text(self) -> str:
        """The cells in one line, for a message."""
        return " | ".join(self.filled)


class Stored(str):
    """A number that a spreadsheet holds as a number, so that its point is never in doubt."""

    __slots__ = ()


_MINUS = "-−–‐‑‒﹣－"
_GAP = " \xa0\u2009\u202f'’"
_EXPONENT = rf"(?:[eE]|[dD](?=[{_MINUS}+])| ?[×x*·] ?10\^)"


def _grammar(decimal: str, thousands: str) -> re.Pattern[str]:
    plain = rf"(?:\d+(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:{_EXPONENT}[{_MINUS}+]?\d+)?"
    grouped = rf"[1-9]\d{{0,2}}([{thousands}{_GAP}])\d{{3}}(?:\1\d{{3}})*(?:[{decimal}]\d+)?"
    # A comma at the end is a separator, never a decimal mark.
    return re.compile(rf"[{_MINUS}+]?(?:{plain}|{grouped}|(?i:nan|inf|infinity))(?<!,)", re.ASCII)


# What is a number, for each decimal mark. The other mark may stand between thousands.
NUMBER = {".": _grammar(".", ","), ",": _grammar(",", ".")}
_TO_PYTHON = {
    decimal: str.maketrans(
        dict.fromkeys(_MINUS, "-") | dict.fromkeys(_GAP + thousands, "") | {decimal: "."}
    )
    for decimal, thousands in (".,", ",.")
}
_OTHER_EXPONENT = re.compile(r"[dD]|[×x*·]10\^")
STARTS_AS_NUMBER = re.compile(rf"[<>~≈$€£(\"']? ?[{_MINUS}+]? ?[.,]?\d")
NO_VALUE = re.compile(r"(?i:n/a|na|n\.a\.|null|none|missing)|[-–—?]+|#N/A|#[A-Z/0]+[!?]|#{3,}")
# How a line such as "Rate: 100 Hz" or "# g = 9.81, L = 1.2" starts.
SETTING = re.compile(rf"[#\s]*[^\W\d][^:=,;|\t]*(?::| =) +[{_MINUS}+]?\.?\d")


def is_number(cell: str) -> bool:
    """Tell whether `cell` is a number with either decimal mark."""
    return bool(NUMBER["."].fullmatch(cell) or NUMBER[","].fullmatch(cell))


def is_mistyped(cell: str) -> bool:
    """Tell whether `cell` is nearer to a value than to a name: "1.O" or "n/a", but not "1/T"."""
    letters = sum(map(str.isalpha, cell))
    near = letters <= 1 and "/" not in cell and re.match(rf"[{_MINUS}+.,<>~]*(\d|[Ol][.,]\d)", cell)
    return bool(near or NO_VALUE.fullmatch(cell))


def for_python(cell: str, decimal: str) -> str:
    """Respell a number as `float` wants it. No digit changes, so nothing is rounded twice."""
    if isinstance(cell, Stored):
        return cell
    return _OTHER_EXPONENT.sub("e", cell.translate(_TO_PYTHON[decimal]))


def quote(text: str) -> str:
    """Return `text` in quotes, cut short for a message."""
    return repr(str(text) if len(text) <= 50 else text[:47] + "...")


def name_lines(lines: list[int]) -> str:
    """Return "line 3" or "lines 3, 4", with at most five numbers."""
    more = f" and {len(lines) - 5:,} more" if len(lines) > 5 else ""
    return f"line{'s' * (len(lines) > 1)} {', '.join(map(str, lines[:5]))}{more}"


def refuse_if_vast(line: int, columns: int, cells: int) -> None:
    """Raise if a table has passed a limit by this line."""
    if columns > MOST_COLUMNS:
        raise ValueError(f"line {line} has {columns:,} columns, over the limit of {MOST_COLUMNS:,}")
    if cells > MOST_CELLS:
        raise ValueError(f"by line {line} the table is over the limit of {MOST_CELLS:,} cells")
