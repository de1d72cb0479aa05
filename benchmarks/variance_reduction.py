"""The non-adaptive integrators on Genz's families. Run alone, it prints their coverage."""

import argparse

import numpy as np
from scipy.stats import gmean

from benchmarks.table import Race
from benchmarks.timing import timed
from mclab import analysis, integrate
from mclab.models import genz
from tests.integrate.methods import METHODS, on_genz


def crude_on_genz(family, d, n):
    """Return the peer's experiment and the exact answer, as `on_genz` does for a method."""
    case = genz.problem(family, d)
    return lambda rng: integrate.crude(case.f, case.bounds, n, rng=rng), case.exact


def rows():
    """Yield the time to reach 0.1%, against `crude`: a geometric mean over the 18 problems."""
    cases = [(family, d) for family in genz.FAMILIES for d in (2, 4, 8)]

    def cost(experiment, exact, repeats=10):
        analysis.repeat(experiment, 1, rng=0)  # Imports happen on first use.
        seconds, runs = timed(lambda: analysis.repeat(experiment, repeats, rng=1))
        return 1e3 * seconds / repeats * np.mean((runs.errors / (1e-3 * exact)) ** 2)

    peer = gmean([cost(*crude_on_genz(*case, 1e4)) for case in cases])
    for method in [*METHODS, "conditional"]:
        ours = gmean([cost(*on_genz(method, *case, 1e4)) for case in cases])
        yield Race(f"Time × variance: {method}", "ms", ours, "`crude`", peer)


def row(method, dimensions, n, repeats, verbose):
    """Return one line of the table."""
    cover, warn, wrong, gain = [], {}, [], []
    cases = [(family, d) for family in genz.FAMILIES for d in dimensions]
    for seed, (family, d) in enumerate(cases):
        experiment, exact = on_genz(method, family, d, n)
        runs = analysis.repeat(experiment, repeats, rng=seed)
        crude = analysis.repeat(crude_on_genz(family, d, n)[0], 10, rng=seed)
        cover.append(runs.coverage(exact))
        warn[family, d] = runs.warned.mean()
        wrong.append(runs.silently_wrong(exact))
        gain.append(np.mean(crude.errors**2) / np.mean((runs.values - exact) ** 2))
        if verbose:
            print(f"{method}, {family}, d = {d}: cover {cover[-1]:.1%}, warn {warn[family, d]:.1%}")
    smooth = max(share for (family, _), share in warn.items() if family in genz.SMOOTH)
    return (
        f"| {method} | {np.mean(cover):.1%} ({min(cover):.1%} to {max(cover):.1%}) "
        f"| {np.mean(wrong):.2%} | {smooth:.1%} | {np.median(gain):.3g} |"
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
        "| Gain in variance |\n|---|---|---|---|---|"
    )
    for method in options.methods:
        print(row(method, options.dimensions, options.n, options.repeats, options.verbose))


if __name__ == "__main__":
    main()
