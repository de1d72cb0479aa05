"""Bulk draws from each generator against NumPy's `default_rng().random`; jumps; a report card."""

import contextlib
from functools import partial

import numpy as np

from benchmarks.table import Figure, Race
from benchmarks.timing import best_times, timed
from mclab import generators
from mclab.generators import battery

N = 10**6


def rows():
    """Yield the time of a draw. It may be 5 times NumPy's, or more if numbers are discarded."""
    jumps = {}
    for name in generators.NAMES:
        g = generators.create(name)
        ours, peer = best_times(partial(g.random, N), partial(np.random.default_rng(1).random, N))
        target = getattr(g, "keep", 1) / getattr(g, "block", 1) / 5
        yield Race(f"A draw from `{name}`", "ns", 1e9 * ours / N, "NumPy", 1e9 * peer / N, target)
        with contextlib.suppress(TypeError):  # A shuffled generator cannot jump.
            jumps[name] = timed(partial(g.jumped, 2**64))[0]
    for name in sorted(jumps, key=jumps.get, reverse=True)[:2]:
        yield Figure(f"Slowest jumps of 2⁶⁴: `{name}`", "s", jumps[name])
    [card] = best_times(partial(battery.report_card, ["pcg64"]), repeats=2)
    yield Figure("Report card of one generator", "s", card, limit=3)
