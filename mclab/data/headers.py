"""The names of the columns, and the units under them."""

import re

from mclab.data.cells import Row, is_mistyped, is_number, quote

_SYMBOL = (
    r"(?:[pnuµμmcdhkMG]?(?:m|s|g|A|K|V|W|J|N|T|C|F|H|L|l|Hz|Pa|eV|Ω|[Oo]hm|mol|rad|bar|Bq)"
    r"|°[CF]?|deg ?[CF]?|%|h|min|sec|yr|days?|years?|pp[mb]|dB|rpm|counts|a\.u\.|1)"
    r"(?:\^?-?\d|[²³])?"
)
_UNIT = re.compile(rf"\(.*\)|\[.*\]|[-–]|{_SYMBOL}(?:[ /*·]{_SYMBOL}){{0,4}}")
_Named = tuple[Row, list[str]]


def is_units(row: Row) -> bool:
    """Tell whether every cell is in brackets or is a common unit."""
    cells = row.filled
    return all(map(_UNIT.fullmatch, cells)) and not all(map(is_mistyped, cells))


def find_names(
    above: list[Row], splits: list[list[str] | None], width: int, notes: list[str]
) -> list[str]:
    """Take the nearest row of names, with the units under it."""
    pairs = [(row, names) for row, names in zip(above, splits, strict=True) if names]
    found = [(row, names) for row, names in pairs if not row.comment]
    comments = [
        (row, names)
        for row, names in pairs
        if row.comment and row.line >= above[-1].line - 2 and not all(map(is_number, names))
        if row is above[-1] or not any(map(is_number, names))  # "# Lab 2" is a title.
    ]
    if not found or (comments and _is_title(found[-1], comments[-1], width, notes)):
        found = comments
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
        words = not any(map(is_number, upper[1]))  # "Length,1.2" is a setting.
        if words and len(upper[0].filled) == len(names) and not row.comment:
            notes.append(_both_names(row, upper[0]))
    elif width == 1 and comments and not row.comment:  # Under "# x", a word may be a bad cell.
        comment = comments[-1][0]
        if comment.line == row.line - 1 and " " not in comment.text:
            notes.append(_both_names(row, comment))
    return names


def _is_title(plain: _Named, comment: _Named, width: int, notes: list[str]) -> bool:
    """Tell a title over "# t x" from names over "# first run"."""
    (upper, title), (lower, names) = plain, comment
    if lower.line < upper.line or any(map(is_number, names)):
        return False
    if len(title) < width or any(map(is_number, title)):
        return True
    if (upper.width == width) != (lower.width == width) and 1 in (upper.width, lower.width):
        return lower.width == width  # Only one of them has the table's separator.
    long, short = len("".join(title)), len("".join(names))  # A title is the wordier.
    if max(long, short) < 2 * min(long, short) and not is_units(lower):
        notes.append(_both_names(lower, upper) if long > short else _both_names(upper, lower))
    return long > short and not (is_units(lower) and long < 4 * short)


def _both_names(taken: Row, other: Row) -> str:
    first, second = sorted((taken.line, other.line))
    return (
        f"lines {first} and {second} may both be names, and line {taken.line} was taken. "
        f"Pass skip=[{other.line}] to confirm it, or skip=[{taken.line}]"
    )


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
