"""Which rows are the title, the names, the units, the data and the footer."""

import re
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass

from mclab.data.cells import SETTING, Row, is_mistyped, is_number, name_lines, quote, refuse_if_vast
from mclab.data.delimited import as_names
from mclab.data.headers import find_names, is_units, left_out, seems_a_header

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

    def is_near_data(row: Row, previous: Row | None) -> bool:
        cells = values(row)
        if not cells:  # A label with nothing measured, unless it is a title.
            named = previous is not None and names_in(previous) and len(row.cells) >= width
            return bool(named) or any(cell in missing for cell in row.filled)
        if previous is not None and is_units(row):
            return False
        return any(map(is_number, cells)) or all(map(is_mistyped, cells))

    def names_in(row: Row) -> list[str] | None:
        if lines is not None and (sep == " " or row.comment):
            return as_names(lines[row.line - 1], sep, width)
        # One cell is a title, unless there is one column, or it stands over the second of two.
        wide = len(row.filled) > 1 or (row.width == width and width - numeric[0] <= 2)
        setting = len(row.filled) == 1 and SETTING.match(row.text)
        return row.cells[: row.width] if wide and not setting else None

    def is_title(index: int) -> bool:
        """Whether words with a number among them, as "Run 3", cannot be a row of this table."""
        row, below = plain[index], plain[index + 1].line
        if sep != " " or lines is None or numeric[0] or is_mistyped(row.cells[0]):
            return False
        if SETTING.match(lines[row.line - 1]):
            return True
        if is_number(row.cells[0]) or any(map(names_in, plain[:index])):
            return False
        named_below = any(names_in(other) for other in rows if row.line < other.line < below)
        return row.width != width or (named_below and not lines[row.line].strip())

    start = next((i for i, row in enumerate(plain) if is_data(row)), len(plain))
    if header:
        start = next((i + 1 for i, row in enumerate(plain) if names_in(row)), 0)
        start += start < len(plain) and is_units(plain[start])
    else:  # A row with a slip in it must not pass for a title or for the names.
        while start:
            row, previous = plain[start - 1], plain[start - 2] if start > 1 else None
            slip = is_near_data(row, previous) and not is_title(start - 1)
            if not slip and not (header is False and row.width >= width and names_in(row)):
                break
            start -= 1
    if start == len(plain):
        raise ValueError(f"there are no rows of numbers under line {plain[-1].line}")

    above = [row for row in rows if row.line < plain[start].line]
    splits = [names_in(row) for row in above]
    names = [] if header is False else find_names(above, splits, width, notes)
    if not names and header is None and seems_a_header(plain[start:]):
        first = plain[start]
        if words := [cell for cell in values(first) if not is_number(cell)]:
            names, start = first.cells[: first.width], start + 1
        notes.append(
            f"line {first.line}, {quote(first.text)}, may be names or data, and was read as "
            f"{'names' if words else 'data'}. Pass header=True for names, or header=False for data"
        )
    elif not names and header is None and start and sep == " " and len(plain[start - 1].cells) > 1:
        last = plain[start - 1]
        if not SETTING.match(" ".join(last.cells)):
            notes.append(
                f"line {last.line} does not split into {width} names, and was taken as a "
                "title. Put two spaces between names, or pass header=False"
            )

    stray = [r.line for r in plain[: start - 1] if start and all(map(is_number, r.filled))]
    if stray and not header:
        notes.append(f"{name_lines(stray)}: the numbers above the table were left out")

    end = len(plain)
    while end > start + 1 and width > 1 and _is_prose(plain[end - 1], sep):
        end -= 1
    body = plain[start:end]
    _note_ends(body, plain[end:], [row for row in rows if row.comment], width, notes)
    if names and len(names) < width and lines is not None:
        named = next((row for row in reversed(above) if names_in(row)), plain[start - 1])
        wider = next((row for row in body if row.width >= width), body[0])
        unnamed = (
            f"line {named.line} has {len(names)} names, but line {wider.line} has {width} cells. "
            "Name every column, and put numbers with decimal commas in quotes"
        )
        if len(named.cells) < width:
            raise ValueError(f"{unnamed}; if it is a title, pass skip=[{named.line}]")
        notes.append(unnamed)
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


def _is_prose(row: Row, sep: str) -> bool:
    cells = row.filled
    if sep == " ":
        return not any(map(is_number, cells[:2])) and not is_mistyped(cells[0])
    return len(cells) == 1 and not is_number(cells[0]) and not is_mistyped(cells[0])


def _note_ends(
    body: list[Row], footer: list[Row], comments: list[Row], width: int, notes: list[str]
) -> None:
    notes += [left_out(row, "under the table") for row in footer]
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
