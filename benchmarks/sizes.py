"""The time and the peak memory of each main call, at its usual size and at ten times that."""

import tempfile
from dataclasses import dataclass

from benchmarks.table import figure
from benchmarks.timing import in_new_process

HEADINGS = ("Call", "Usual size", "Time", "Peak memory", "Time at 10×", "Peak at 10×")
PRELUDE = """
import numpy as np
import mclab
from mclab import analysis, generators, integrate, ising, kinetic, markov, mcmc, sampling

def bell(x):
    return np.exp(-(x * x).sum(axis=1))

box, rng = [(-1, 1)] * 4, np.random.default_rng(1)
"""
LINE = """
from scipy import stats
from mclab import bayes

def fit_line(n):
    x = np.linspace(0, 10, n)
    y, priors = rng.normal(2 * x + 1, 0.5), dict.fromkeys(["a", "b"], stats.norm(0, 10))
    return bayes.fit(lambda x, a, b: a * x + b, x, y, 0.5, priors=priors, rng=1)
"""
TABLES = """
from mclab import data

for n in sizes:
    np.savetxt(f"{folder}/{n}.csv", rng.random((n, 3)), "%.6f", ",", header="x,y,sigma")
"""
SIR = '[("S + I -> 2 I", 1e-4), ("I -> R", 0.01)], dict(S=999, I=1, R=0), np.arange(251)'


@dataclass(frozen=True)
class Call:
    """A call of `name` with these `arguments`, in which n is the size; or else some `code`."""

    name: str
    usual: int
    unit: str
    arguments: str = ""
    setup: str = ""
    code: str = ""

    def cells(self) -> list[str]:
        """Measure in a new process. A first call, not timed, loads libraries and compiled code."""
        sizes = self.usual, self.usual, 10 * self.usual
        code = self.code or f"{self.name}({self.arguments}, rng=1)"
        with tempfile.TemporaryDirectory() as folder:
            setup = f"{PRELUDE}\nfolder, sizes = {folder!r}, {set(sizes)}\n{self.setup}"
            _, *runs = in_new_process(setup, *(f"(lambda n: {code})({n})" for n in sizes))
        figures = [x for time, peak in runs for x in (figure(1e3 * time, "ms"), figure(peak, "MB"))]
        return [f"`{self.name}`", f"{self.usual:,} {self.unit}", *figures]


def model(name: str, usual: int, unit: str, arguments: str, setup: str = "") -> Call:
    """Return a call into `mclab.models`."""
    module = name.partition(".")[0]
    return Call(name, usual, unit, arguments, f"from mclab.models import {module}\n{setup}")


CALLS = [
    Call("integrate.crude", 10**6, "points in 4-D", "bell, box, n"),
    *(
        Call(f"integrate.{method}", 10**5, "points in 4-D", "bell, box, n")
        for method in ("stratified", "antithetic", "quasi", "vegas", "foam")
    ),
    Call("g.random", 10**6, "numbers of `ran2`", code="generators.create('ran2', 1).random(n)"),
    Call("sampling.from_density", 10**6, "draws", "lambda x: 1 + np.sin(x), (0, 6), n"),
    Call("analysis.bootstrap", 1000, "samples", "rng.random(n), np.median"),
    Call("markov.aggregate", 1000, "particles", "n"),
    Call(
        "mcmc.sample",
        4000,
        "steps of 8 chains in 4-D",
        "lambda x: -(x * x).sum(axis=1), rng.normal(size=(8, 4)), n",
    ),
    Call("ising.simulate", 10**4, "sweeps at L = 64", "64, 2.5, n"),
    Call("kinetic.gillespie", 1000, "epidemics", f"{SIR}, n"),
    Call("bayes.fit", 50, "points on a line", setup=LINE, code="fit_line(n)"),
    Call(
        "data.read_table",
        10**4,
        "rows of 3 numbers",
        setup=TABLES,
        code="data.read_table(f'{folder}/{n}.csv')",
    ),
    Call("mclab.replicate", 1000, "means of 1,000 numbers", "lambda g: g.random(1000).mean(), n"),
    model("queue.mean_wait", 10**6, "customers", "0.8, n"),
    model("epidemic.mean_size", 20, "outbreaks", "epidemic.automaton(), 0.4, 0.2, n"),
    Call(
        "traffic.flow",
        1000,
        "cells, for a time of 100",
        setup="from mclab.models import traffic",
        code="traffic.flow(rng.random(n), 100)",
    ),
    model(
        "opinions.contests",
        1000,
        "contests in a club of 34",
        "networkx.karate_club_graph(), [0], n",
        "import networkx",
    ),
    model("gas.simulate", 1000, "sweeps of 100 particles", "100, 0.776, 0.85, n"),
    model("transport.shine", 10**5, "photons", "transport.Slab(2, albedo=0.9, g=0.75), n"),
    model("detector.simulate", 10, "runs of 48 hours", "detector.Detector(), 2.2, 48, n"),
]
