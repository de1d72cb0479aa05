"""Gillespie's method against rebop (Rust), on SIR epidemics with 251 output times."""

from functools import partial

import numpy as np
import rebop

from benchmarks.table import Race
from benchmarks.timing import best_times
from mclab import kinetic

RECOVERY, TIMES = 0.01, np.linspace(0, 250, 251)


def peer(start, infection, n_runs):
    """Return the number who have recovered at the end of each of rebop's runs."""
    model, rng = rebop.Gillespie(), np.random.default_rng(1)
    model.add_reaction(infection, ["S", "I"], ["I", "I"])
    model.add_reaction(RECOVERY, ["I"], ["R"])
    return [model.run(start, 250, 250, rng=rng)["R"].values[-1] for _ in range(n_runs)]


def race(name, start, infection, n_runs, repeats, target):
    """Return one row."""
    reactions = [("S + I -> 2 I", infection), ("I -> R", RECOVERY)]
    ours = partial(kinetic.gillespie, reactions, start, TIMES, n_runs, rng=1)
    mine, theirs = best_times(ours, partial(peer, start, infection, n_runs), repeats=repeats)
    return Race(f"`gillespie`, {name}", "ms", 1e3 * mine, "rebop", 1e3 * theirs, target)


def rows():
    """Race on many small epidemics, and on one large one."""
    yield race("1,000 runs of 1,000 people", {"S": 999, "I": 1, "R": 0}, 1e-4, 1000, 2, 10)
    yield race("one run of 2,000,000", {"S": 1_998_000, "I": 2000, "R": 0}, 5e-8, 1, 9, 1)
