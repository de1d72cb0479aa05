"""Coverage and efficiency of the non-adaptive integrators on Genz's families, as Markdown."""

import argparse

import numpy as np

from benchmarks.timing import timed
from mclab import analysis, integrate
from mclab.models import genz
from tests.integrate.methods import METHODS, on_genz


def measure(experiment, repeats, seed):
    """Return the repeats, and the CPU time of one."""
    analysis.repeat(experiment, 1, rng=0)  # Imports happen on first use.
    seconds, runs = timed(lambda: analysis.repeat(experiment, repeats, rng=seed))
    return runs, seconds / repeats


def row(method, dimensions, n, repeats, verbose):
    """Return one line of the table."""
    cover, warn, wrong, gain, worth = [], {}, [], [], []
    cases = [(family, d) for family in genz.FAMILIES for d in dimensions]
    for seed, (family, d) in enumerate(cases):
        case, (experiment, exact) = genz.problem(family, d), on_genz(method, family, d, n)
        runs, seconds = measure(experiment, repeats, seed)
        crude, crude_seconds = measure(
            lambda rng, case=case: integrate.crude(case.f, case.bounds, n, rng=rng), 10, seed
        )
        cover.append(runs.coverage(exact))
        warn[family, d] = runs.warned.mean()
        wrong.append(runs.silently_wrong(exact))
        gain.append(np.mean(crude.errors**2) / np.mean((runs.values - exact) ** 2))
        worth.append(gain[-1] * crude_seconds / seconds)
        if verbose:
            print(f"{method}, {family}, d = {d}: cover {cover[-1]:.1%}, warn {warn[family, d]:.1%}")
    smooth = max(share for (family, _), share in warn.items() if family in genz.SMOOTH)
    return (
        f"| {method} | {np.mean(cover):.1%} ({min(cover):.1%} to {max(cover):.1%}) "
        f"| {np.mean(wrong):.2%} | {smooth:.1%} | {np.median(gain):.3g} | {np.median(worth):.2g} |"
    )


def main() -> None:
    """Run each method on each family in each dimension."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("-n", type=float, default=1e4, help="evaluations in a run")
    parser.add_argument("--repeats", type=int, default=300)
    parser.add_argument("--dimensions", type=int, nargs="+", default=[2, 4, 8])
    parser.add_argument("--methods", nargs="+", default=[*METHODS, "conditional"])
    parser.add_argument("--verbose", action="store_true", help="also print every problem")
    options = parser.parse_args()
    print(
        "| Method | Two errors cover | Over three errors off, and silent | Warn, worst smooth case "
        "| Gain in variance | Gain in time × variance |\n|---|---|---|---|---|---|"
    )
    for method in options.methods:
        print(row(method, options.dimensions, options.n, options.repeats, options.verbose))


if __name__ == "__main__":
    main()
