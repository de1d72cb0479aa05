import itertools
import os
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mclab import analysis
from mclab.models import salesman
from mclab.models.annealing import anneal, cooling, rugged

SQUARE = [(0, 0), (1, 0), (1, 1), (0, 1)]
maps = st.lists(st.tuples(st.integers(0, 9), st.integers(0, 9)), min_size=3, max_size=7)


def all_lengths(cities):
    orders = itertools.permutations(range(1, len(cities)))
    stops = np.array(cities)[[(0, *order, 0) for order in orders]]
    return np.linalg.norm(np.diff(stops, axis=1), axis=2).sum(axis=1)


def test_a_fixed_temperature_gives_equipartition():
    def bowl(x):
        return (x**2).sum(axis=1)

    ends = anneal(bowl, np.zeros((4000, 3)), np.full(150, 0.7), 1, rng=1)[:, -1]
    energy = analysis.mean(bowl(ends))
    assert abs(energy.pull(1.5 * 0.7)) < 4 < abs(energy.pull(1.5 * 0.8))


def test_annealing_mostly_finds_the_deepest_well_and_greedy_descent_does_not():
    start = np.linspace(-4.5, 4.5, 300)
    greedy = anneal(rugged, start, np.zeros(500), 0.6, rng=1)
    annealed = anneal(rugged, start, cooling(2, 0.05, 5000), 0.6, rng=1)
    assert np.all(np.diff(rugged(greedy)) <= 0) and np.array_equal(greedy[:, 0], start)
    assert np.mean(abs(greedy[:, -1]) < 0.5) < 0.3 and np.mean(abs(annealed[:, -1]) < 0.5) > 0.7


@given(maps, st.sampled_from([1e-9, 1, 1e9]))
def test_the_proved_tour_is_the_shortest_of_all(cities, unit):
    tour = salesman.shortest(np.multiply(cities, unit))
    assert salesman.length(cities, tour) == pytest.approx(all_lengths(cities).min())


def test_the_proved_tour_of_two_distant_grids():
    grid = np.indices((4, 4)).reshape(2, -1).T  # Separate loops would be far shorter.
    cities = np.vstack([grid, np.add(grid, (13, 0))])
    assert salesman.length(cities, salesman.shortest(cities)) == pytest.approx(30 + 20)


@given(maps, st.sampled_from([0, 1, 100]), st.integers(0, 99))
def test_the_best_tour_is_no_longer_than_the_first_or_the_last(cities, temperature, seed):
    first = np.arange(len(cities))
    search = salesman.anneal(cities, first, np.full(20, temperature), rng=seed)
    best, *others = (salesman.length(cities, tour) for tour in (search.best, search.last, first))
    assert best <= min(others) + 1e-9 and np.array_equal(first, np.arange(len(cities)))


def test_tours_at_a_fixed_temperature_have_boltzmanns_weights():
    rng = np.random.default_rng(1)
    cities = rng.random((6, 2))
    ends = [salesman.anneal(cities, range(6), np.full(300, 0.3), rng=rng).last for _ in range(2000)]
    length, every = analysis.mean([salesman.length(cities, t) for t in ends]), all_lengths(cities)
    right, wrong = (np.average(every, weights=np.exp(-every / t)) for t in (0.3, 0.4))
    assert abs(length.pull(right)) < 4 < abs(length.pull(wrong))


@pytest.mark.needs_numba
def test_annealing_mostly_finds_the_shortest_tour_and_greedy_descent_does_not():
    rng, found = np.random.default_rng(1), []
    for cities in rng.random((8, 30, 2)):
        shortest = salesman.length(cities, salesman.shortest(cities))
        for schedule in [np.zeros(10_000), cooling(0.2, 0.02, 3e5)] * 6:
            best = salesman.anneal(cities, rng.permutation(30), schedule, rng=rng).best
            found.append(salesman.length(cities, best) < shortest + 1e-9)
    assert np.mean(found[::2]) < 0.25 and np.mean(found[1::2]) > 0.5


def test_the_tour_is_the_same_without_numba():
    code = (
        "import numpy as np; from mclab.models import salesman as s; "
        "print(s.anneal(np.random.default_rng(1).random((20, 2)), range(20), [0.1] * 999, rng=1))"
    )
    env = os.environ | {"MCLAB_NO_NUMBA": "1"}
    printed = subprocess.check_output([sys.executable, "-c", code], env=env, text=True)
    cities = np.random.default_rng(1).random((20, 2))
    assert printed.strip() == str(salesman.anneal(cities, range(20), [0.1] * 999, rng=1))


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: cooling(0.1, 1, 10), "hot must be at least cold"),
        (lambda: cooling(1, 0, 10), "cold must be positive"),
        (lambda: anneal(rugged, [0], 0.5, 1), "one temperature for each step"),
        (lambda: anneal(rugged, [0], [1, -1], 1), "zero or more"),
        (lambda: anneal(rugged, [], [1], 1), "start must have the shape"),
        (lambda: anneal(rugged, np.zeros(10**5), np.ones(10**5), 1), "4 GiB"),
        (lambda: anneal(lambda x: np.where(x > 1, np.nan, x), [2], [1], 1), "NaN at x = 2"),
        (lambda: salesman.length(SQUARE, [0, 1, 2, 3, 0]), "each city from 0 to 3 once"),
        (lambda: salesman.anneal(SQUARE, [0, 1, 1, 3], [1]), "each city from 0 to 3 once"),
        (lambda: salesman.shortest(np.transpose(SQUARE)), r"shape \(city, 2\)"),
        (lambda: salesman.shortest(np.zeros((81, 2))), "limited to 80"),
    ],
)
def test_bad_input_is_explained(call, words):
    with pytest.raises(ValueError, match=words):
        call()
