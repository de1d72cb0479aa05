"""Run time of each lesson, and drawing time of each explorer over its range.

`python -m benchmarks.explorer_range 03` lists every explorer of the lessons that are named.
"""

import gc
import statistics
import sys
from functools import partial

from benchmarks.table import Figure
from benchmarks.timing import timed
from mclab import course
from tools import lessons


def settings(explorer):
    """Return each stop of each control, and the corners."""
    ends = [{name: x} for name, widget in explorer.controls.items() for x in lessons.stops(widget)]
    return [*ends, *lessons.corners(explorer)]


def measure(path):
    """Return a lesson's run time, and the times of its redraws: live, and behind a button."""
    seconds, names = timed(partial(lessons.run, path))
    # As `lab.setup` does in a kernel. Otherwise the collector's pauses pass for slow settings.
    gc.unfreeze()
    gc.collect()
    gc.freeze()
    live, manual = {}, {}
    for name, explorer in lessons.explorers(names).items():
        times = [timed(partial(explorer.render, **values))[0] for values in settings(explorer)]
        (manual if "Run" in explorer.view.buttons else live)[f"`{name}` in {path.name[:2]}"] = times
    return seconds, live, manual


def rows():
    """Yield the slowest lessons and explorers."""
    runs, live, manual = {}, {}, {}
    for path in course.lessons():
        runs[path.name[:2]], more_live, more_manual = measure(path)
        live, manual = live | more_live, manual | more_manual
    yield Figure(f"Median of {len(runs)} lessons", "s", statistics.median(runs.values()))
    slowest = max(runs, key=runs.get)
    yield Figure(f"Slowest lesson, {slowest}", "s", runs[slowest], limit=30)
    typical = statistics.median(map(statistics.median, live.values()))
    yield Figure(f"Typical redraw of {len(live)} explorers", "ms", 1e3 * typical)
    for name in sorted(live, key=lambda name: -max(live[name]))[:5]:
        yield Figure(f"Slowest redraws: {name}", "s", max(live[name]), limit=1)
    for name, times in manual.items():
        yield Figure(f"Behind a button: {name}", "s", max(times))


def main() -> None:
    """Print the median and the slowest redraw of every explorer."""
    for path in course.lessons():
        if not sys.argv[1:] or path.name[:2] in sys.argv[1:]:
            seconds, live, manual = measure(path)
            print(f"{path.stem}: {seconds:.1f} s")
            for name, times in (live | manual).items():
                median, note = statistics.median(times), "  (behind a button)" * (name in manual)
                print(f"  {name:<30} median {median:.3f} s, slowest {max(times):.3f} s{note}")


if __name__ == "__main__":
    main()
