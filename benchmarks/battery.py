"""Are the p-values of each test uniform on good streams?"""

import argparse

import numpy as np
from scipy import stats

from benchmarks.timing import timed
from mclab.generators import battery, create


def main() -> None:
    """Print, for each test, Kolmogorov and Smirnov's p for its p-values, and their two tails."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--streams", type=int, default=1000)
    parser.add_argument("--size", type=int, default=1)
    options = parser.parse_args()
    streams = {str(seed): create("pcg64", seed) for seed in range(options.streams)}
    seconds, card = timed(lambda: battery.report_card(streams, size=options.size))
    print(f"{seconds / options.streams:.2f} s for one generator")
    print(f"{'':<25}{'KS p':>6}{'p < 0.01':>10}{'p > 0.99':>10}{'nearest 0 or 1':>16}")
    for test in battery.TESTS:
        p = np.array([card[name][test].p for name in streams])
        print(
            f"{test:<25}{stats.kstest(p, 'uniform').pvalue:6.3f}{np.mean(p < 0.01):10.1%}"
            f"{np.mean(p > 0.99):10.1%}{min(p.min(), 1 - p.max()):16.1e}"
        )


if __name__ == "__main__":
    main()
