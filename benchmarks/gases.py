"""The gas against NIST's table, its speed and its coverage; annealing against greedy descent."""

import argparse
from functools import partial

import numpy as np

from benchmarks.table import Race
from benchmarks.timing import best_times
from mclab import analysis
from mclab.models import annealing, gas, lennard_jones, salesman


def state_point(scale, rng):
    """Print the liquid at T = 0.85 and density 0.776, in three boxes."""
    print("NIST, 500 particles: energy -5.5121 ± 0.0005, pressure 0.007 ± 0.002")
    for n, sweeps in ((100, 80_000), (256, 80_000), (500, 30_000)):
        run = gas.simulate(n, 0.776, 0.85, round(sweeps * scale), rng=rng)
        print(f"{n} particles, {run.final.cutoff:.2f} cutoff: {run.energy}, {run.pressure}")


def numpy_sweep(state, temperature, step, rng):
    """Do what a NumPy user would write: one move at a time, vectorized over the partners."""
    x, box = state.positions.copy(), state.box
    for i in rng.integers(state.n, size=state.n):
        tried = (x[i] + rng.uniform(-step, step, 3)) % box
        gaps = x - np.array([x[i], tried])[:, None]
        r2 = ((gaps - box * np.round(gaps / box)) ** 2).sum(axis=2)
        r2[:, i] = np.inf
        sixth = (r2 < state.cutoff**2) / r2**3
        old, new = 4 * (sixth * (sixth - 1)).sum(axis=1)
        if new - old < temperature * rng.exponential():
            x[i] = tried


def rows():
    """Yield the time of a move, against the NumPy loop."""
    rng = np.random.default_rng(1)
    for n in (100, 400, 1600):
        state, sweeps = gas.on_a_grid(n, 0.776), max(10, 30_000 // n)
        ours, peer = best_times(
            partial(gas.advance, state, 0.85, sweeps, 0.15, rng=rng),
            partial(numpy_sweep, state, 0.85, 0.15, rng),
            repeats=3,
        )
        measure = f"A move in a gas of {n:,}"
        yield Race(measure, "µs", 1e6 * ours / sweeps / n, "a NumPy loop", 1e6 * peer / n)


def coverage(scale, rng):
    """Print how often two errors cover the exact energy of two particles in a cube of side 3."""
    r = np.linspace(0.5, 1.5, 20_001)
    v, density = lennard_jones.potential(r), 2 / 27
    weight = 4 * np.pi * r**2 * np.exp(-v)
    z = np.trapezoid(weight, r) + 27 - 4.5 * np.pi
    exact = np.trapezoid(v * weight, r) / z / 2 + lennard_jones.tail_corrections(density, 1.5)[0]
    runs = analysis.repeat(
        lambda rng: gas.simulate(2, density, 1, 2000, rng=rng).energy, round(500 * scale), rng=rng
    )
    print(f"two particles: {runs.coverage(exact):.1%} cover, {runs.warned.mean():.1%} warn")
    runs = analysis.repeat(
        lambda rng: gas.simulate(32, 0.7, 1.5, 5000, rng=rng).energy, round(200 * scale), rng=rng
    )
    print(
        f"32 particles, about the mean of all runs: {runs.coverage(runs.values.mean()):.1%} "
        f"cover, {runs.warned.mean():.1%} warn"
    )


def tours(scale, rng):
    """Print how often each method finds the proved optimum, on 20 random maps of 30 cities."""
    schedules = {"greedy": np.zeros(10_000), "annealed": annealing.cooling(0.2, 0.02, 3e5)}
    shares = {name: [] for name in schedules}
    for _ in range(20):
        cities = rng.random((30, 2))
        shortest = salesman.length(cities, salesman.shortest(cities))
        for name, schedule in schedules.items():
            starts = [rng.permutation(30) for _ in range(round(25 * scale))]
            found = [salesman.anneal(cities, tour, schedule, rng=rng).best for tour in starts]
            shares[name].append(
                np.mean([salesman.length(cities, t) < shortest + 1e-9 for t in found])
            )
    for name, share in shares.items():
        print(f"{name}: {np.mean(share):.0%} of runs; by map {min(share):.0%} to {max(share):.0%}")


def main() -> None:
    """Run the studies that are named, or all."""
    studies = {study.__name__: study for study in (state_point, coverage, tours)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=studies)
    parser.add_argument("--scale", type=float, default=1, help="multiplies the amount of work")
    options = parser.parse_args()
    for name in [options.only] if options.only else studies:
        studies[name](options.scale, np.random.default_rng(1))


if __name__ == "__main__":
    main()
