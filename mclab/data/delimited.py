"""From lines of text to rows of cells: quotes, comments, and the search for the separator."""

import csv
import re
from collections import Counter
from collections.abc import Iterator

from mclab.data.cells import NO_VALUE, SETTING, Row, is_mistyped, is_number, quote, refuse_if_vast

ONE_COLUMN = "\0"  # As a separator: one that no text has.
_SEPARATORS = ("\t", ";", "|", ",", " ", ONE_COLUMN)  # The earlier wins a tie.
_DECLARED = re.compile(r'"?sep=(\\t|.)"?[,;\t ]*', re.IGNORECASE)
_REMARK = re.compile(r'(?<=\d)\s+# [^"]*$')
# A word ends at a space, but not in quotes, nor at a no-break space between thousands.
_WORD = re.compile(r'"((?:[^"]|"")*)"(?!\S)|(\d{1,3}(?:[\xa0\u2009\u202f]\d{3})+(?!\d)\S*|\S+)')
_NAME_AND_UNIT = re.compile(r"\S+(?:\s+(?:\([^()]*\)|\[[^\[\]]*\]|/\s+\S+)(?!\S))?")
_SAMPLE, _LONGEST_CELL = 200, 20  # lines


def text_rows(
    lines: list[str], sep: str | None, decimal: str | None, notes: list[str]
) -> tuple[list[Row], str]:
    """Return the rows that are not blank, and the separator."""
    for index, line in enumerate(lines[:_SAMPLE]):
        if declared := _DECLARED.fullmatch(line.lstrip(" ")):
            sep, lines[index] = sep or declared[1].replace("\\t", "\t"), ""
    sep = sep or _find_separator(lines, decimal, notes)
    rows = list(_rows(lines, sep, notes))
    if sep == "\t":  # Several tabs in a row may only be there to line the columns up.
        wide = [row for row in rows if not row.comment and len(row.filled) > 1]
        ragged = len({len(row.filled) for row in wide}) == 1 < len({len(row.cells) for row in wide})
        if ragged and not any(map(is_number, wide[0].cells)):  # The names give the width.
            rows = [row._replace(cells=row.filled) for row in rows]
    return rows, sep


def as_names(line: str, sep: str, width: int) -> list[str] | None:
    """Split a header into `width` names if there is a way, as for "t (s)  U (V)" or "# x y"."""
    if SETTING.match(line):
        return None
    text = line.strip().lstrip("#").strip()
    ways = [split(text, mark) for mark in (sep, "\t", ";", ",") if mark != " "]
    if not any(len(way) > 1 for way in ways) or sep == " ":
        spaced = [re.split(r"\s{2,}", text), _NAME_AND_UNIT.findall(text), split(text, " ")]
        spaced = [way for way in spaced if not _parts_a_unit(way)]
        ways += spaced[::-1] if '"' in text else spaced
    if sep == " " and width > 1:  # In "t,s  U,V" the commas belong to the names.
        ways.sort(key=lambda way: any(re.search(r"[,;]$|\s{2}", name) for name in way))
    return next((way[:width] for way in ways if Row(0, way).width == width), None)


def _parts_a_unit(names: list[str]) -> bool:
    """Tell whether "t (s)" or "t / s" was cut in pieces. A row of units alone was not."""
    loose = [name.startswith(("(", "[")) or name == "/" for name in names]
    return any(loose) and not loose[0] and "-" not in names


def split(text: str, sep: str) -> list[str]:
    """Return the cells of a line. A quote that is out of place stays in its cell."""
    if sep == " ":
        return [word or quoted.replace('""', '"').strip() for quoted, word in _WORD.findall(text)]
    return [cell.strip() for cell in ('"' in text and _unquote(text, sep)) or text.split(sep)]


def _unquote(text: str, sep: str) -> list[str] | None:
    text = re.sub(f'" +(?={re.escape(sep)}|$)', '"', text)
    try:
        return next(csv.reader([text], delimiter=sep, skipinitialspace=True, strict=True))
    except csv.Error:
        return None


def _is_comment(line: str) -> bool:
    start = line.lstrip()
    # A spreadsheet's #N/A or #DIV/0! is a cell.
    return start.startswith("#") and not (start[1:2] != "#" and NO_VALUE.match(start))


def _rows(lines: list[str], sep: str, notes: list[str]) -> Iterator[Row]:
    done = cells = 0
    for number, line in enumerate(lines, 1):
        if number <= done or not line:
            continue
        comment = "#" in line and _is_comment(line)
        if comment:
            line = line.lstrip().lstrip("#")
        elif line.count('"') % 2 and sep != " ":  # A quoted cell may run over several lines.
            for end in range(number + 1, min(number + _LONGEST_CELL, len(lines)) + 1):
                if whole := _unquote(joined := "\n".join(lines[number - 1 : end]), sep):
                    line, done = joined, end
                    if any("\n" in cell and sep in cell for cell in whole):
                        notes.append(
                            f"line {number} opens a quote that line {end} closes, so they are "
                            "read as one row. If they are separate rows, remove the quotes"
                        )
                    break
        elif "#" in line:
            line = _REMARK.sub("", line)
        row = Row(number, split(line, sep), comment)
        if width := row.width:
            refuse_if_vast(number, width, cells := cells + width)
            yield row


def _find_separator(lines: list[str], decimal: str | None, notes: list[str]) -> str:
    """Take the separator that gives rows of numbers. If several do, ask the header."""
    used = [(n, line[:40_000]) for n, line in enumerate(lines, 1) if line.strip(" \t,;")]
    used = used[:_SAMPLE] + used[_SAMPLE:][-_SAMPLE:]
    if used and not SETTING.match(used[-1][1]):  # Settings are spelled in a way of their own.
        used = [(n, line) for n, line in used if not SETTING.match(line)]
    plain = [(n, _REMARK.sub("", line)) for n, line in used if not _is_comment(line)]
    some: dict[str, list[Row]] = {}  # For each separator the rows that have a number,
    only: dict[str, list[Row]] = {}  # and those that have nothing else.
    for sep in _SEPARATORS:
        rows = [Row(n, split(line, sep)) for n, line in plain]
        rows = [row for row in rows if len(row.cells) > 1 or sep == ONE_COLUMN]
        some[sep] = [row for row in rows if any(map(is_number, row.cells))]
        only[sep] = [row for row in some[sep] if all(map(is_number, row.filled))]
    found = only if max(map(len, only.values())) > 1 or len(plain) < 4 else some
    if not any(found.values()) or 10 * max(map(len, found.values())) < max(map(len, some.values())):
        found = some
    most = max(map(len, found.values()))
    rivals = [sep for sep in _SEPARATORS if 2 * len(found[sep]) >= most > 0]
    # A comma is no part of a number if it splits lines that are not one number.
    alone = {row.line for row in found[ONE_COLUMN]}
    if "," in rivals and any(row.line not in alone for row in found[","]):
        rivals = [sep for sep in rivals if sep != ONE_COLUMN]
    headers = {sep: _header_above(found[sep], used, sep) for sep in rivals}
    fitting = [sep for sep in rivals if sep != ONE_COLUMN and _fits(headers[sep], found[sep], sep)]
    if found is some and not fitting:  # The numbers may all have units: "1.5 V,2 mA".
        for sep in _SEPARATORS[:4]:
            if plain and all(sep in line for _, line in plain) and sep not in rivals:
                return sep
    best = (fitting or rivals or [ONE_COLUMN])[0]
    if not fitting and best in _SEPARATORS[:3] and len(found[","]) > len(found[best]):
        return ","
    if best not in (",", " ") or len(rivals) == 1:
        return best
    number = found[best][0].line
    line, header = quote(lines[number - 1]), headers[best]
    if best == " ":
        if ONE_COLUMN in rivals and not fitting:
            if len(found[ONE_COLUMN]) > len(found[" "]) and header:
                return ONE_COLUMN
            if header and as_names(header, " ", 1):
                raise ValueError(
                    f"line {number}: {line} may be one number or several, under one name. "
                    'Pass sep=" " for several columns, or sep=";" for one'
                )
        return best
    doubt = (
        f"line {number}: a comma in {line} may separate columns or be part of a number. "
        'Pass sep="," if it separates columns, or decimal="," if it is a decimal comma'
    )
    if fitting:
        # "Length, mm" and "# fall time" may each be one name.
        if ONE_COLUMN in rivals and (", " in header or "," not in header):
            if decimal == ",":
                return ONE_COLUMN
            notes.append(f"{doubt}. It was taken to separate columns")
        return best
    if decimal == ",":
        return rivals[1]
    if rivals[1] == ONE_COLUMN and header and "," not in header:
        if len(found[ONE_COLUMN]) == len(found[","]):
            notes.append(f"{doubt}. Under one name, it was taken as part of a number")
        return ONE_COLUMN
    raise ValueError(doubt)


def _header_above(rows: list[Row], used: list[tuple[int, str]], sep: str) -> str:
    """Return the nearest line of words above the usual row; a comment if it splits alike."""
    width = _usual_width(rows)
    start = next(row.line for row in rows if row.width == width)
    above = [line for n, line in used if n < start and not all(map(is_mistyped, split(line, sep)))]
    likely = [
        line
        for line in above
        if not _is_comment(line) or (sep != " " and len(split(line, sep)) == width > 1)
    ]
    return (likely or above or [""])[-1]


def _usual_width(rows: list[Row]) -> int:
    return Counter(row.width for row in reversed(rows)).most_common(1)[0][0]


def _fits(header: str, rows: list[Row], sep: str) -> bool:
    if sep == " " or _is_comment(header):
        return bool(header and as_names(header, sep, _usual_width(rows)))
    names = Row(0, split(header, sep))
    return len(names.cells) > 1 and any(
        names.width == row.width or len(names.cells) == len(row.cells) for row in rows
    )
