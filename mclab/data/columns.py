"""From cells to columns of numbers or of text, with the right decimal mark."""

import re
from collections.abc import Collection

import numpy as np
import pandas as pd

from mclab.data.cells import (
    NO_VALUE,
    NUMBER,
    STARTS_AS_NUMBER,
    Stored,
    for_python,
    name_lines,
    quote,
)

_OTHER = {".": ",", ",": "."}
_MARK = {".": "point", ",": "comma"}
_DATE_OR_TIME = re.compile(r"\d{1,4}[-/. ](\d\d?|[^\W\d]{3,9})[-/. ]\d|\d{4}-\d\d$|\d\d?:\d\d")


class Column:
    """The cells of one column, by line, and what each would be with either decimal mark."""

    def __init__(self, name: str, cells: pd.Series, missing: Collection[str]) -> None:
        self.name, self.cells, self.missing = name, cells, missing
        self.given = cells[~cells.isin(["", *missing])]
        stored = np.array([isinstance(cell, Stored) for cell in self.given], dtype=bool)
        self.valid = {
            mark: self.given.str.fullmatch(pattern).to_numpy(bool) | stored
            for mark, pattern in NUMBER.items()
        }
        self.numbers = self.valid["."] | self.valid[","]
        # 1,5 proves a decimal comma, and 1.5 a point; 1,234 and 1.234 prove nothing.
        self.proof = {m: self.given[self.valid[m] & ~self.valid[_OTHER[m]]] for m in NUMBER}
        either = self.given[self.valid["."] & self.valid[","] & ~stored]
        self.doubts = {mark: _containing(either, mark) for mark in NUMBER}

    @property
    def is_numeric(self) -> bool:
        """Whether at least half of the cells that say something are numbers."""
        words = sum(not NO_VALUE.fullmatch(cell) for cell in self.given[~self.numbers])
        return self.given.empty or bool(self.numbers.sum() >= max(words, 1))

    def at(self, cells: pd.Series) -> str:
        """Name the first of `cells`, for a message."""
        return f"line {cells.index[0]}: {quote(cells.iloc[0])} in column {quote(self.name)}"


def _containing(cells: pd.Series, mark: str) -> pd.Series:
    return cells[np.array([mark in cell for cell in cells], dtype=bool)]


def to_frame(
    columns: list[Column], sep: str, decimal: str | None, text: Collection[str], notes: list[str]
) -> pd.DataFrame:
    """Return the table, with the line of each row as its index."""
    numeric = [column for column in columns if column.name not in text and column.is_numeric]
    faults = [column for column in numeric if not column.numbers.all()]
    if faults:
        raise _not_a_number(min(faults, key=lambda column: column.given.index[~column.numbers][0]))
    proven = {mark for column in numeric for mark in NUMBER if len(column.proof[mark])}
    # A number such as 1,234.5 shows that this file does mark its thousands.
    grouped = {m for c in numeric for m in NUMBER if any(_OTHER[m] in cell for cell in c.proof[m])}
    table = {}
    for column in columns:
        if column in numeric:
            mark = decimal or _decimal_mark(column, proven, grouped, sep, notes)
            table[column.name] = _numbers(column, mark, notes)
        else:
            if column.name not in text:
                _note_text(column, notes)
            table[column.name] = pd.Series([*map(str, column.cells)], column.cells.index)
    return pd.DataFrame(table)


def _not_a_number(column: Column) -> ValueError:
    bad = column.given[~column.numbers]
    lines = [int(line) for line in bad.index]
    more = f", and neither is the cell on {name_lines(lines[1:])}" if len(lines) > 1 else ""
    return ValueError(
        f"{column.at(bad)} is not a number{more}. Correct it, or pass skip=[{lines[0]}] to leave "
        f"the line out, missing=[{quote(bad.iloc[0])}] if it stands for no value, or "
        f"text=[{column.name!r}] to keep the column as text"
    )


def _decimal_mark(
    column: Column, proven: set[str], grouped: set[str], sep: str, notes: list[str]
) -> str:
    """Go by the column's own numbers, or else by those of the other columns."""
    own = sorted((m for m in NUMBER if len(column.proof[m])), key=lambda m: -len(column.proof[m]))
    if len(own) == 2:
        raise ValueError(
            f"{column.at(column.proof[own[1]])} needs a decimal {_MARK[own[1]]}, but line "
            f"{column.proof[own[0]].index[0]} needs a decimal {_MARK[own[0]]}. Correct one of them"
        )

    def doubt(mark: str) -> str:
        return (
            f"{column.at(column.doubts[mark])} may have a decimal {_MARK[mark]}, or one between "
            f'thousands. Pass decimal="{mark}" for the first, or decimal="{_OTHER[mark]}" for '
            "the second"
        )

    if marks := own or (sorted(proven) if len(proven) == 1 else []):
        mark = marks[0]
        if len(column.doubts[_OTHER[mark]]) and mark not in grouped:
            if own:  # Among 1.5 and 2.5, a 3,125 is as likely a slip.
                raise ValueError(doubt(_OTHER[mark]))
            notes.append(f"{doubt(_OTHER[mark])}. The other columns suggest thousands, as read")
        return mark
    if len(column.doubts[","]):
        raise ValueError(doubt(","))
    # Semicolons, or 950 beside 1.200, hint at a country where a point marks the thousands.
    points = len(column.doubts["."])
    if points and (sep == ";" or "," in proven or (sep != "," and points < len(column.given))):
        notes.append(f"{doubt('.')}. It was read as a decimal point")
    return "."


def _numbers(column: Column, mark: str, notes: list[str]) -> pd.Series:
    if not column.valid[mark].all():
        wrong = column.given[~column.valid[mark]]
        raise ValueError(f'{column.at(wrong)} is not a number with decimal="{mark}"')
    spelled = pd.Series([for_python(c, mark) for c in column.given], column.given.index, object)
    values = spelled.astype(np.float64)  # Python's own conversion, which rounds correctly.
    for line, cell in spelled[np.isinf(values) | (values == 0)].items():
        if re.search("[1-9]", cell.lower().partition("e")[0]):
            raise ValueError(f"{column.at(column.given.loc[[line]])} is beyond a float's range")
    # Above 2**53, as for a time in nanoseconds, a float would lose the last digits of an integer.
    large = len(values) == len(column.cells) and 2**53 <= values.abs().max() < 2**63
    if large and spelled.str.fullmatch(r"[-+]?\d+").all():
        return spelled.map(int).astype(np.int64)
    values = values.reindex(column.cells.index)
    odd = ~np.isfinite(values) & ~column.cells.isin(list(column.missing))
    if odd.any():
        first = column.cells[odd].iloc[0]
        what = f"{quote(first)}, which is not a finite number" if first else "no value, read as NaN"
        notes.append(
            f"{name_lines(list(values.index[odd]))}: column {quote(column.name)} has {what}. "
            f"Pass missing=[{quote(first)}] if no value is meant"
        )
    return values


def _note_text(column: Column, notes: list[str]) -> None:
    """Labels and dates pass quietly; "1.5 V" may have been meant as a number."""
    words = column.given[~column.numbers]
    near = sum(bool(STARTS_AS_NUMBER.match(c) and not _DATE_OR_TIME.match(c)) for c in words)
    if column.numbers.any() or 2 * near > len(words) or all(map(NO_VALUE.fullmatch, words)):
        notes.append(
            f"{column.at(words)} is not a number, like most of that column, so it is kept as "
            f"text. Write numbers without units, or pass text=[{column.name!r}] to confirm it"
        )
