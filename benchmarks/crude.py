"""`integrate.crude` against the bare NumPy expression, and its memory at a billion points."""

from functools import partial

import numpy as np

from benchmarks.table import Figure, Race
from benchmarks.timing import best_times, in_new_process
from mclab import integrate

N = 10**7
CASES = {
    "x²": (lambda x: x * x, 0, 1, None),
    "exp x": (np.exp, 0, 1, None),
    "cos x": (np.cos, 0, np.pi / 2, None),
    "a 4-D Gaussian": (lambda x: np.exp(-(x * x).sum(axis=1)), -1, 1, 4),
}


def bare(f, a, b, d, with_error):
    """Do what a NumPy user would write, with all points in memory."""
    rng, shape = np.random.default_rng(1), N if d is None else (N, d)
    values = f(rng.random(shape) if (a, b) == (0, 1) else rng.uniform(a, b, shape))
    return values.mean(), values.std() / np.sqrt(N) if with_error else None


def rows():
    """Race on 10^7 points, and then stream 10^9."""
    for name, (f, a, b, d) in CASES.items():
        ours, both, mean = best_times(
            partial(integrate.crude, f, (a, b) if d is None else [(a, b)] * d, N, rng=1),
            partial(bare, f, a, b, d, with_error=True),
            partial(bare, f, a, b, d, with_error=False),
            repeats=3,
        )
        race = partial(Race, f"`crude`, 10⁷ points of {name}", "ms", 1e3 * ours)
        yield race("NumPy, mean and error", 1e3 * both, target=0.9)
        yield race("NumPy, mean alone", 1e3 * mean)
    [(seconds, peak)] = in_new_process(
        "import numpy as np; from mclab import integrate",
        "integrate.crude(np.exp, (0, 1), 1e9, rng=1)",
    )
    yield Figure("`crude`, 10⁹ points of exp x", "s", seconds)
    yield Figure("`crude`, 10⁹ points: peak memory", "MB", peak, limit=300)
