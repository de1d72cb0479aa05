"""The time of a straight-line fit by `bayes.fit`."""

from benchmarks.sizes import LINE, PRELUDE
from benchmarks.table import Figure
from benchmarks.timing import in_new_process


def rows():
    """Yield the time of the second fit in a process; the first also loads libraries."""
    _, (seconds, _) = in_new_process(PRELUDE + LINE, "fit_line(50)", "fit_line(50)")
    yield Figure("`bayes.fit`, two parameters and 50 points", "s", seconds, limit=1)
