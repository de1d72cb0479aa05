"""The names of the columns, and the units under them."""

import re

from mclab.data.cells import Row, is_mistyped, is_number, quote

_SYMBOL = (
    r"(?:[pnuµμmcdhkMG]?(?:m|s|g|A|K|V|W|J|N|T|C|F|H|L|l|Hz|Pa|eV|Ω|[Oo]hm|mol|rad|bar|Bq)"
    r"|°[CF]?|deg ?[CF]?|%|h|min|sec|yr|days?|years?|pp[mb]|dB|rpm|counts|a\.u\.|1)"
    r"(?:\^?-?\d|[²³])?"
)
_UNIT = re.compile(rf"\(.*\)|\[.*\]|[-–]|{_SYMBOL}(?:[ /*·]{_SYMBOL}){{0,4}}")


def is_units(row: Row) -> bool:
    """Tell whether every cell is in brackets or is a common unit."""
    cells = row.filled
    return all(map(_UNIT.fullmatch, cells)) and not all(map(is_mistyped, cells))


def find_names(above: list[Row], splits: list[list[str] | None], notes: list[str]) -> list[str]:
    """Take the nearest row of names, with the units under it. A comment is the last resort."""
    found = [(row, names) for row, names in zip(above, splits, strict=True) if names]
    found = [pair for pair in found if not pair[0].comment] or [
        (row, names)
        for row, names in found
        if row.line >= above[-1].line - 2 and not all(map(is_number, names))
    ]
    if not found:
        return []
    row, names = found[-1]
    lower = next((other for other in above if other.line > row.line and not other.comment), None)
    if lower and is_units(lower):  # One unit alone, under several names.
        return _with_units(names, lower.cells)
    if lower:
        notes.append(left_out(lower, "under the names"))
    if len(found) > 1 and (upper := found[-2])[0].line == row.line - 1:
        if len(upper[1]) >= len(names) and is_units(Row(0, names)):
            return _with_units(upper[1], names)
        if len(upper[0].filled) == len(names) and not row.comment:
            notes.append(
                f"lines {upper[0].line} and {row.line} may both be names, and line {row.line} was "
                f"taken. Pass skip=[{upper[0].line}] to confirm it, or skip=[{row.line}]"
            )
    return names


def _with_units(names: list[str], units: list[str]) -> list[str]:
    units = [unit if unit[:1] in "([" else f"({unit})" for unit in units] + [""] * len(names)
    return [f"{name} {unit}".strip() for name, unit in zip(names, units, strict=False)]


def seems_a_header(body: list[Row]) -> bool:
    """Tell whether a first row with numbers in it may be names, as "time, 400, 500" may."""
    first, rest = body[0].filled, body[1:50]
    if not rest or len(first) < 2:
        return False
    if words := [cell for cell in first if not is_number(cell)]:
        return not any(is_mistyped(word) or re.search(r"\d", word) for word in words)
    whole = re.compile(r"\d{1,9}").fullmatch
    rising = all(map(whole, first)) and [*map(int, first)] == sorted({*map(int, first)})
    return rising and not any(whole(cell) for row in rest for cell in row.cells)


def left_out(row: Row, where: str) -> str:
    """Return the warning for a line of text that is not part of the table."""
    return (
        f"line {row.line}, {quote(row.text)}, is text {where}, and was left out. "
        f"Pass skip=[{row.line}] to confirm it"
    )
