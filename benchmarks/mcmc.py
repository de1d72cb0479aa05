"""`mcmc.sample` against emcee, in effective samples. Run alone, it prints the coverage.

Both samplers get the same vectorized log_prob, chains, starts and steps, and all of their CPU
time counts. mclab drops half of its steps as warm-up, and its time includes its diagnostics;
emcee drops a tenth. ArviZ measures the bulk effective size of the worst coordinate.
"""

import argparse
from functools import partial

import emcee
import numpy as np
from arviz_stats.base import array_stats

from benchmarks.table import Race
from benchmarks.timing import timed
from mclab import analysis, mcmc
from mclab.models.targets import MENU

SCALES = np.arange(1.0, 6.0)
COVARIANCE = 0.9 ** abs(np.subtract.outer(SCALES, SCALES)) * np.outer(SCALES, SCALES)
PRECISION = np.linalg.inv(COVARIANCE)
CHAINS, STEPS = 32, 4000
MOVES = ["Stretch", "DE", "KDE"]  # Walk and DESnooker take minutes, and lead in neither measure.
TARGETS = {  # log_prob, the dimension, and the ratio to reach
    "5-D Gaussian": (lambda x: -(x @ PRECISION * x).sum(axis=1) / 2, 5, 10),
    **{name: (MENU[name].log_prob, 2, None) for name in ("banana", "funnel")},
}


def ours(log_prob, start, jumps=True):
    return mcmc.sample(log_prob, start, STEPS, jumps=jumps, rng=0).draws


def theirs(log_prob, start, move, steps=STEPS):
    moves = getattr(emcee.moves, f"{move}Move")()
    sampler = emcee.EnsembleSampler(*start.shape, log_prob, moves=moves, vectorize=True)
    sampler.run_mcmc(emcee.State(start, random_state=np.random.RandomState(0).get_state()), steps)
    return sampler.get_chain(discard=steps // 10).swapaxes(0, 1)


def effective(sampler, *arguments):
    """Return the effective samples of a run: in a second, and in all."""
    seconds, draws = timed(partial(sampler, *arguments))
    size = array_stats.ess(draws, chain_axis=0, draw_axis=1).min()
    return size / seconds, size


def rows():
    """Yield effective samples against emcee's best move, for each second and for equal steps."""
    effective(ours, MENU["banana"].log_prob, np.zeros((4, 2)))  # Loads SciPy.
    for name, (log_prob, d, target) in TARGETS.items():
        start = np.random.default_rng(0).normal(size=(CHAINS, d))
        mine, walk = (effective(ours, log_prob, start, jumps) for jumps in (True, False))
        peers = {move: effective(theirs, log_prob, start, move) for move in MOVES}
        for measure, figures, k, goal in (
            ("effective samples a second", mine, 0, target),
            ("the same, `jumps=False`", walk, 0, None),
            ("effective samples in all", mine, 1, None),
        ):
            best, move = max((peer[k], move) for move, peer in peers.items())
            label = f"`mcmc.sample`, {name}: {measure}"
            yield Race(label, "", figures[k], f"emcee, {move}", best, goal, more_is_better=True)


def coverage(chains, n, repeats):
    """Print how often two errors cover the mean of y, and how often the run warns."""
    for name, target in MENU.items():

        def experiment(rng, target=target):
            run = mcmc.sample(target.log_prob, rng.normal(0, 2, (chains, 2)), n, rng=rng)
            return run.mean(lambda x: x[:, 1])

        runs, exact = analysis.repeat(experiment, repeats, rng=1), target.mean[1]
        print(
            f"{name:<11} {runs.coverage(exact):.1%} cover, {runs.warned.mean():.1%} warn, "
            f"{runs.silently_wrong(exact):.1%} are over 3 errors off and silent",
            flush=True,
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--chains", type=int, default=8)
    parser.add_argument("--steps", type=int, default=STEPS)
    parser.add_argument("--repeats", type=int, default=100)
    options = parser.parse_args()
    coverage(options.chains, options.steps, options.repeats)
