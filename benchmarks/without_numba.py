"""The compiled calls, against the same calls where numba is missing."""

from benchmarks.sizes import SIR
from benchmarks.table import Race
from benchmarks.timing import in_new_process

SETUP = f"""
import numpy as np
from mclab import generators, ising, kinetic, markov
from mclab.models import gas
sir = {SIR}
"""
CALLS = {
    "10⁵ numbers of `ran2`": "generators.create('ran2').random(10**5)",
    "an aggregate of 500 particles": "markov.aggregate(500, rng=1)",
    "20 sweeps of a gas of 100": "gas.advance(gas.on_a_grid(100, 0.776), 0.85, 20, 0.15, rng=1)",
    "100 Ising sweeps at L = 256": "ising.evolve(np.ones((256, 256)), 2.27, 100, rng=1)",
    "200 Wolff steps at L = 16": "ising.evolve(np.ones((16, 16)), 2.27, 200, 'wolff', rng=1)",
    "1,000 epidemics": "kinetic.gillespie(*sir, 1000, rng=1)",
}


def milliseconds(setup):
    """Return the time of each call on its second run, when all that it needs is loaded."""
    runs = in_new_process(setup, *CALLS.values(), *CALLS.values())
    return [1e3 * seconds for seconds, _ in runs[len(CALLS) :]]


def rows():
    """Run each call in two new processes, one of them with numba turned off."""
    plain = milliseconds(f"import os; os.environ['MCLAB_NO_NUMBA'] = '1'{SETUP}")
    for name, ours, theirs in zip(CALLS, milliseconds(SETUP), plain, strict=True):
        yield Race(f"With numba: {name}", "ms", ours, "without", theirs)
