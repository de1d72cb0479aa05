"""`integrate.vegas` at its defaults, against the `vegas` package at the best of several settings.

Both get 100,000 evaluations. The package's setting is chosen for each integrand by pilot runs;
errors and times then come from fresh, interleaved runs.
"""

from functools import partial

import numpy as np
import vegas

from benchmarks.table import Race
from benchmarks.timing import timed
from mclab import integrate
from mclab.models import genz, integrands

N = 100_000
# Training iterations, points in each, measuring iterations, and alpha.
SETTINGS = [
    (20, 2500, 5, 0.5),
    (20, 2500, 2, 0.75),
    (20, 2500, 2, 0.3),
    (10, 3000, 2, 0.5),
    (5, 4000, 2, 0.5),
    (5, 2000, 2, 0.1),
]


def peer(problem, setting, rng):
    """Return the package's value and error, with its training iterations left out."""
    training, points, iterations, alpha = setting
    integrator = vegas.Integrator(problem.bounds, alpha=alpha, ran_array_generator=rng.random)
    f = vegas.lbatchintegrand(problem.f)
    integrator(f, nitn=training, neval=points)
    result = integrator(f, nitn=iterations, neval=(N - training * points) // iterations)
    return result.mean, result.sdev


def race(name, problem, repeats, pilots):
    """Yield the RMS relative error, and the best time."""
    rng = np.random.default_rng(1)

    def pilot(setting):
        values, errors = np.transpose([peer(problem, setting, rng) for _ in range(pilots)])
        # A reported error is far less noisy than a miss, but it counts only if it holds.
        return np.mean(np.maximum(errors, np.abs(values - problem.exact) / 3) ** 2)

    def ours():
        result = integrate.vegas(problem.f, problem.bounds, N, rng=rng)
        return result.value, result.error

    rivals = ours, partial(peer, problem, min(SETTINGS, key=pilot), rng)
    misses, seconds = np.empty((2, repeats, 2))
    for i in range(repeats):
        for j, rival in enumerate(rivals):
            seconds[i, j], (value, _) = timed(rival)
            misses[i, j] = value / problem.exact - 1
    error, ms = np.sqrt(np.mean(misses**2, axis=0)), 1e3 * seconds.min(axis=0)
    yield Race(f"`vegas`, {name}: error", "", error[0], "vegas", error[1], target=1, aim=2)
    yield Race(f"`vegas`, {name}: time", "ms", ms[0], "vegas", ms[1], target=1)


def rows():
    """Race on Lepage's peak, and on Genz's families."""
    lepage = genz.Problem(integrands.peak, [(0.0, 1.0)] * 9, integrands.peak_integral(9))
    yield from race("Lepage's 9-D peak", lepage, repeats=40, pilots=5)
    for family in genz.FAMILIES:
        for d in (2, 4, 8):
            yield from race(f"{family}, {d}-D", genz.problem(family, d), repeats=12, pilots=2)
