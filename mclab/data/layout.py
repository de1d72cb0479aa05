"""Which rows are the title, the names, the units, the data and the footer."""

import re
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass

from mclab.data.cells import Row, is_mistyped, is_number, name_lines, quote, refuse_if_vast
from mclab.data.delimited import as_names

_SYMBOL = (
    r"(?:[pnuµμmcdhkMG]?(?:m|s|g|A|K|V|W|J|N|T|C|F|H|L|l|Hz|Pa|eV|Ω|[Oo]hm|mol|rad|bar|Bq)"
    r"|°[CF]?|deg ?[CF]?|%|h|min|sec|yr|days?|years?|pp[mb]|dB|rpm|counts|a\.u\.|1)"
    r"(?:\^?-?\d|[²³])?"
)
_UNIT = re.compile(rf"\(.*\)|\[.*\]|[-–]|{_SYMBOL}(?:[ /*·]{_SYMBOL}){{0,4}}")
_SUMMARY = re.compile(r"(?i)(mean|average|avg|median|sum|total|std|stdev|st\.? ?dev\.?):?")


@dataclass
class Layout:
    """A table's names ("" where there is none), its rows, and the rows above them."""

    names: list[str]
    body: list[Row]
    above: list[Row]


def arrange(
    rows: list[Row],
    lines: list[str] | None,
    sep: str,
    header: bool | None,
    missing: Collection[str],
    notes: list[str],
) -> Layout:
    """Find the table among `rows`. `lines` is the text that they came from; None for a sheet."""
    plain = [row for row in rows if not row.comment]
    numeric, width = _usual_row(plain, rows)

    def values(row: Row) -> list[str]:
        cells = (row.cells[i] for i in numeric if i < len(row.cells))
        return [cell for cell in cells if cell and cell not in missing]

    def is_data(row: Row) -> bool:
        return bool(cells := values(row)) and all(map(is_number, cells))

    def is_near_data(row: Row) -> bool:
        cells = values(row)
        if not cells:
            return row.width >= width or any(cell in missing for cell in row.filled)
        return any(map(is_number, cells)) or all(map(is_mistyped, cells))

    def names_in(row: Row) -> list[str] | None:
        if lines is not None and (sep == " " or row.comment):
            return as_names(lines[row.line - 1], sep, width)
        # One cell is a title, unless there is one column, or it stands over the second of two.
        wide = len(row.filled) > 1 or (row.width == width and width - numeric[0] <= 2)
        return row.cells[: row.width] if wide else None

    start = next((i for i, row in enumerate(plain) if is_data(row)), len(plain))
    if header:
        start = next((i + 1 for i, row in enumerate(plain) if names_in(row)), 0)
        start += start < len(plain) and _is_units(plain[start])
    else:  # A row with a slip in it must not pass for a title or for the names.
        while start and (
            (is_near_data(row := plain[start - 1]) and not (start > 1 and _is_units(row)))
            or (header is False and row.width >= width and names_in(row))
        ):
            start -= 1
    if start == len(plain):
        raise ValueError(f"there are no rows of numbers under line {plain[-1].line}")

    above = [row for row in rows if row.line < plain[start].line]
    names = [] if header is False else _names(above, [names_in(row) for row in above], notes)
    if not names and header is None and _seems_a_header(plain[start:]):
        first = plain[start]
        if words := [cell for cell in values(first) if not is_number(cell)]:
            names, start = first.cells[: first.width], start + 1
        notes.append(
            f"line {first.line}, {quote(first.text)}, may be names or data, and was read as "
            f"{'names' if words else 'data'}. Pass header=True for names, or header=False for data"
        )
    elif not names and header is None and start and sep == " " and len(plain[start - 1].cells) > 1:
        notes.append(
            f"line {plain[start - 1].line} does not split into {width} names, and was taken as a "
            "title. Put two spaces between names, or pass header=False"
        )

    end = len(plain)
    while end > start + 1 and width > 1 and _is_prose(plain[end - 1], sep):
        end -= 1
    body = plain[start:end]
    _note_ends(body, plain[end:], [row for row in rows if row.comment], width, notes)
    if names and len(names) < width and lines is not None:
        named = next(row for row in reversed(above or plain[:1]) if names_in(row))
        if len(named.cells) < width:
            raise ValueError(
                f"line {named.line} has {len(names)} names, but line {body[0].line} and the rows "
                f"after it have {width} cells. Name every column, and put numbers with decimal "
                f"commas in quotes; if line {named.line} is a title, pass skip=[{named.line}]"
            )
    width = max(width, len(names))
    refuse_if_vast(body[-1].line, width, width * len(body))
    _check_widths(body, width, lines is None, notes)
    return Layout(names + [""] * (width - len(names)), body, above)


def _usual_row(plain: list[Row], rows: list[Row]) -> tuple[tuple[int, ...], int]:
    """Return the columns in which the usual row has numbers, and its width."""
    votes: Counter[tuple[tuple[int, ...], int]] = Counter()
    for row in reversed(plain[:200] + plain[200:][-200:]):
        if numeric := tuple(i for i, cell in enumerate(row.cells) if is_number(cell)):
            votes[numeric, row.width] += len(numeric) ** 2
    if not rows:
        raise ValueError("the file holds no table: it is empty, or all its lines are skipped")
    if not votes:
        last = (plain or rows)[-1]
        raise ValueError(
            f"no row holds a number; line {last.line} is {quote(last.text)}"
            f"{' behind a #' * last.comment}. Write each number alone in its cell, with its unit "
            'in the header; or name the separator, as in sep=";"'
        )
    # A few settings above the table, such as "Gain,5", must not outvote it; nor one long row.
    widths = Counter(row.width for row in plain[-200:])
    return max(votes, key=lambda kind: (widths[kind[1]] > 1, votes[kind]))


def _is_units(row: Row) -> bool:
    cells = row.filled
    return all(map(_UNIT.fullmatch, cells)) and not all(map(is_mistyped, cells))


def _names(above: list[Row], splits: list[list[str] | None], notes: list[str]) -> list[str]:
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
    if lower and _is_units(lower):  # One unit alone, under several names.
        return _with_units(names, lower.cells)
    if lower:
        notes.append(_left_out(lower, "under the names"))
    if len(found) > 1 and (upper := found[-2])[0].line == row.line - 1:
        if len(upper[1]) >= len(names) and _is_units(Row(0, names)):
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


def _seems_a_header(body: list[Row]) -> bool:
    """Tell whether a first row with numbers in it may be names, as "time, 400, 500" may."""
    first, rest = body[0].filled, body[1:50]
    if not rest or len(first) < 2:
        return False
    if words := [cell for cell in first if not is_number(cell)]:
        return not any(is_mistyped(word) or re.search(r"\d", word) for word in words)
    whole = re.compile(r"\d{1,9}").fullmatch
    rising = all(map(whole, first)) and [*map(int, first)] == sorted({*map(int, first)})
    return rising and not any(whole(cell) for row in rest for cell in row.cells)


def _is_prose(row: Row, sep: str) -> bool:
    cells = row.filled
    if sep == " ":
        return not any(map(is_number, cells[:2])) and not is_mistyped(cells[0])
    return len(cells) == 1 and not is_number(cells[0]) and not is_mistyped(cells[0])


def _left_out(row: Row, where: str) -> str:
    return (
        f"line {row.line}, {quote(row.text)}, is text {where}, and was left out. "
        f"Pass skip=[{row.line}] to confirm it"
    )


def _note_ends(
    body: list[Row], footer: list[Row], comments: list[Row], width: int, notes: list[str]
) -> None:
    notes += [_left_out(row, "under the table") for row in footer]
    for row in body[-4:]:
        if any(map(_SUMMARY.fullmatch, row.cells)):
            notes.append(
                f"line {row.line}, {quote(row.text)}, looks like a summary, but was read as data. "
                f"Pass skip=[{row.line}] to leave it out"
            )
    hidden = [r.line for r in comments if r.width == width and all(map(is_number, r.filled))]
    if hidden:
        notes.append(f"{name_lines(hidden)}: the numbers behind a # were left out")


def _check_widths(body: list[Row], width: int, sheet: bool, notes: list[str]) -> None:
    long = [row for row in body if len(row.cells) > width and row.width > width]
    if sheet:  # A cell of a sheet cannot slip into the wrong column.
        if long:
            where = name_lines([row.line for row in long])
            notes.append(f"{where}: cells to the right of the table were left out")
        return
    # A row may stop before a column of remarks, but not before a column of numbers.
    needed = width
    while needed > 1 and (last := [row.cells[needed - 1] for row in body if row.width >= needed]):
        if any(map(is_number, last)):
            break
        needed -= 1
    if wrong := long[:1] + [row for row in body if len(row.cells) < needed][:1]:
        row = min(wrong)
        raise ValueError(
            f"line {row.line}, {quote(row.text)}, has {row.width} "
            f"cell{'s' * (row.width > 1)}, but the table has {width} "
            f"column{'s' * (width > 1)}. Correct it, or pass skip=[{row.line}] to leave it out"
        )
