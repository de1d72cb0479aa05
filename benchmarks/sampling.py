"""The samplers against NumPy's and SciPy's. Run alone, it prints the accuracy of inversion."""

from functools import partial
from types import SimpleNamespace

import numpy as np
from scipy import stats
from scipy.stats.sampling import DiscreteAliasUrn, NumericalInversePolynomial

from benchmarks.table import Race
from benchmarks.timing import best_times
from mclab import sampling

N = 10**6
SPIKE = stats.norm(0.3217, 1e-3 / 6)
TABLES = {  # a density, its range, and its cumulative distribution
    "1 + sin x": (
        lambda x: 1 + np.sin(x),
        (0, 2 * np.pi),
        lambda x: (x + 1 - np.cos(x)) / 2 / np.pi,
    ),
    "a peak on a flat": (lambda x: 1 + SPIKE.pdf(x), (0, 1), lambda x: (x + SPIKE.cdf(x)) / 2),
    "a gap": (lambda x: abs(x) > 0.3, (-1, 2), lambda x: (x - np.clip(x, -0.3, 0.3) + 0.7) / 2.4),
    "infinite at both ends": (lambda x: (x * (1 - x)) ** -0.5, (0, 1), stats.arcsine.cdf),
}


def rows():
    """Yield the time for a million draws, set-up included."""
    rng, p = np.random.default_rng(1), stats.zipfian(1, 1000).pmf(np.arange(1, 1001))
    wave, bounds, _ = TABLES["1 + sin x"]
    density, covariance = SimpleNamespace(pdf=wave), [[1, 0.8], [0.8, 1]]
    races = {
        ("`discrete`, 1,000 events", "`rng.choice`"): (
            partial(sampling.discrete, p, N),
            partial(rng.choice, len(p), N, p=p),
        ),
        ("`discrete`, alias", "`DiscreteAliasUrn`"): (
            partial(sampling.discrete, p, N, "alias"),
            lambda: DiscreteAliasUrn(p, random_state=rng).rvs(N),
        ),
        ("`from_density`", "`NumericalInversePolynomial`"): (
            partial(sampling.from_density, wave, bounds, N),
            lambda: NumericalInversePolynomial(density, domain=bounds, random_state=rng).rvs(N),
        ),
        ("`box_muller`", "`rng.normal`"): (
            partial(sampling.box_muller, N),
            partial(rng.normal, size=N),
        ),
        ("`correlated_gaussians`", "`rng.multivariate_normal`"): (
            partial(sampling.correlated_gaussians, [0, 0], covariance, N),
            partial(rng.multivariate_normal, [0, 0], covariance, N),
        ),
        ("`on_sphere`", "`uniform_direction`"): (
            partial(sampling.on_sphere, N),
            partial(stats.uniform_direction(3).rvs, N, random_state=rng),
        ),
        ("`poisson`, mean 50", "`rng.poisson`"): (
            partial(sampling.poisson, 50, N),
            partial(rng.poisson, 50, N),
        ),
    }
    for (name, peer_name), (ours, peer) in races.items():
        mine, theirs = best_times(partial(ours, rng=rng), peer, repeats=3)
        yield Race(f"10⁶ draws by {name}", "ms", 1e3 * mine, peer_name, 1e3 * theirs)


def main() -> None:
    """Print the size and the error of each table."""
    u = np.linspace(0, 1, N + 1)
    for name, (pdf, bounds, cdf) in TABLES.items():
        table = sampling.DensityTable.of(pdf, bounds)
        print(
            f"{name:<22} {len(table.edges) - 1:7,} cells, "
            f"largest error in probability {abs(cdf(table.ppf(u)) - u).max():.0e}"
        )


if __name__ == "__main__":
    main()
