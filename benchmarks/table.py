"""The rows of the table of ratios, and how they are judged and printed."""

from collections.abc import Iterable
from dataclasses import dataclass

HEADINGS = ("Measure", "mclab", "Peer", "Its figure", "Ratio", "Target", "Met")


class NotInstalledError(Exception):
    """Something that a benchmark needs is not on this machine."""


@dataclass(frozen=True)
class Race:
    """mclab's figure beside a peer's. The ratio is turned so that above 1 is always a win.

    The ratio should reach `target`; `aim` is a higher mark to tune towards.
    """

    measure: str
    unit: str
    ours: float
    peer: str
    theirs: float
    target: float | None = None
    aim: float | None = None
    more_is_better: bool = False

    def cells(self) -> list[str]:
        ratio = self.ours / self.theirs if self.more_is_better else self.theirs / self.ours
        target = met = ""
        if self.target is not None:
            target, met = f"≥ {self.target:.2g}", _verdict(ratio >= self.target)
            if self.aim is not None:
                target += f", aim {self.aim:g}"
                met += ", short of the aim" if self.target <= ratio < self.aim else ""
        ours, theirs = figure(self.ours, self.unit), figure(self.theirs, self.unit)
        return [self.measure, ours, self.peer, theirs, figure(ratio), target, met]


@dataclass(frozen=True)
class Figure:
    """A figure with no peer, which should not pass its `limit`."""

    measure: str
    unit: str
    ours: float
    limit: float | None = None

    def cells(self) -> list[str]:
        judged = ["", ""]
        if self.limit is not None:
            judged = [f"≤ {self.limit:g} {self.unit}", _verdict(self.ours <= self.limit)]
        return [self.measure, figure(self.ours, self.unit), "", "", "", *judged]


def figure(value: float, unit: str = "") -> str:
    """Return three significant digits, with the unit."""
    digits = f"{float(f'{value:.3g}'):,g}" if value == 0 or value >= 0.01 else f"{value:.1e}"
    return f"{digits} {unit}".strip()


def line(cells: Iterable[str]) -> str:
    """Return one row of a Markdown table."""
    return "| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |"


def head(headings: tuple[str, ...]) -> str:
    """Return the first two lines of a Markdown table."""
    return line(headings) + "\n" + "|---" * len(headings) + "|"


def _verdict(met: bool) -> str:
    return "yes" if met else "**no**"
