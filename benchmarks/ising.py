"""Ising sweeps against mcising (Rust). Both start ordered, and record each sweep's energy."""

from functools import partial

import numpy as np
from mcising._core import IsingSimulation

from benchmarks.table import Race
from benchmarks.timing import best_times
from mclab import ising

UPDATES = 4 * 10**7


def peer(start, temperature, n_sweeps):
    """Return mcising's energies."""
    simulation = IsingSimulation(len(start), 1.0, 0.0, 0.0, 0.0, 1)
    simulation.set_spins(start)
    return simulation.extend_thermalization(n_sweeps, temperature=temperature)


def rows():
    """Race at two sizes, below, at and above the critical temperature."""
    for size in (64, 256):
        n_sweeps, start = UPDATES // size**2, np.ones((size, size), np.int8)
        for label, temperature in (("2", 2.0), ("Tc", ising.T_CRITICAL), ("3", 3.0)):
            ours = partial(ising.simulate, size, temperature, n_sweeps, rng=1)
            times = best_times(ours, partial(peer, start, temperature, n_sweeps), repeats=3)
            mine, theirs = n_sweeps * size**2 / 1e6 / np.array(times)
            measure = f"`ising.simulate`, L = {size}, T = {label}"
            yield Race(measure, "updates/µs", mine, "mcising", theirs, 5, 10, more_is_better=True)
