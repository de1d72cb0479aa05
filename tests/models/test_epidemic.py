import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import special

from mclab import analysis
from mclab.models import epidemic

quick = settings(max_examples=25, derandomize=True, deadline=None)


@quick
@given(st.floats(0.05, 20), st.floats(1e-4, 1))
def test_the_final_size_is_lamberts_function(r0, first):
    exact = 1 + special.lambertw(-r0 * (1 - first) * np.exp(-r0)).real / r0
    assert epidemic.final_size(r0, first) == pytest.approx(exact, abs=1e-9)


@pytest.mark.parametrize("r0", [1.5, 2, 4])
def test_the_equations_reach_the_exact_peak_and_final_size(r0):
    s, i, r = epidemic.equations(np.linspace(0, 500, 20_001), 0.2 * r0, 0.2) / 1000
    assert np.allclose(s + i + r, 1)
    assert i.max() == pytest.approx(1 - (1 + np.log(0.99 * r0)) / r0, rel=1e-4)
    assert r[-1] == pytest.approx(epidemic.final_size(r0), rel=1e-5)


@pytest.mark.parametrize("r0", [1.5, 3])
def test_fast_agents_obey_the_final_size_relation(r0):
    result = epidemic.mean_size(epidemic.agents(10), r0 / 2, 0.5, 50, first_cases=50, rng=1)
    # A town of 1,000 is not infinite, and its agents can meet twice: that costs up to a percent.
    assert abs(result.value - epidemic.final_size(r0, 0.05)) < 0.01 + 4 * result.error
    assert abs(result.pull(epidemic.final_size(1.25 * r0, 0.05))) > 8


def test_towns_that_do_not_mix_fall_short_of_it():
    for town in (epidemic.automaton(), epidemic.agents(0)):
        assert epidemic.mean_size(town, 0.4, 0.2, 40, rng=2).pull(epidemic.final_size(2)) < -20


def test_a_random_network_matches_percolation_theory():
    # One link passes the infection with the chance t; u is the chance that a link brings none.
    p, degree, first, u = 0.2, 4, 0.02, 0.0
    t = p / (1 - (1 - p) * (1 - 0.2))
    for _ in range(500):
        u = 1 - t + t * (1 - first) * u ** (degree - 1)
    town = epidemic.network(nx.random_regular_graph(degree, 5000, seed=3))
    result = epidemic.mean_size(town, p * degree, 0.2, 100, first_cases=100, rng=3)
    assert abs(result.pull(1 - (1 - first) * u**degree)) < 4
    assert result.pull(epidemic.final_size(4, first)) < -20


def test_the_error_bar_holds_for_a_couple():
    couple, passed_on = epidemic.network(nx.path_graph(2)), 0.4 / (1 - 0.6 * 0.5)
    runs = analysis.repeat(
        lambda rng: epidemic.mean_size(couple, 0.4, 0.5, 60, 1, rng=rng), 150, rng=4
    )
    assert abs(runs.coverage((1 + passed_on) / 2) - 0.95) < 4 * (0.95 * 0.05 / 150) ** 0.5


@quick
@given(st.integers(3, 8), st.integers(3, 8), st.integers(0, 99))
def test_the_automaton_is_the_network_of_a_kings_moves(rows, columns, seed):
    king = nx.strong_product(nx.cycle_graph(rows), nx.cycle_graph(columns))
    towns = epidemic.automaton(rows, columns), epidemic.network(king)
    a, b = (epidemic.run(town, 1.0, 0.3, 2, rng=seed) for town in towns)
    assert a.infected == b.infected and np.array_equal(a.health, b.health)


@quick
@given(st.floats(0, 30), st.floats(0, 1), st.integers(0, 99))
def test_agents_meet_those_within_reach(stride, share, seed):
    town, rng, box = epidemic.agents(stride, 9, 6), np.random.default_rng(seed), np.array([6, 9])
    places, ill = town.move(town.settle(rng), rng), rng.random(54) < share
    apart = (places[:, None] - places + box / 2) % box - box / 2
    near = (np.pi * (apart**2).sum(axis=2) * 53 / 54 < 8) & ~np.eye(54, dtype=bool)
    assert np.array_equal(town.ill_contacts(ill, places), (near & ill).sum(axis=1))


def test_a_day_leaves_the_day_before_untouched_and_health_only_moves_on():
    before = epidemic.start(epidemic.agents(1), 300, rng=5)
    after = epidemic.next_day(before, 2, 0.5, rng=5)
    assert before.size == 0.3 < after.size and set(after.health - before.health) == {0, 1}
    assert after.infected == (300, np.sum(after.health == epidemic.INFECTED))


def test_an_endless_outbreak_is_stopped(monkeypatch):
    monkeypatch.setattr(epidemic, "LONGEST", 20)
    with pytest.raises(ValueError, match="not over after 20 days"):
        epidemic.run(epidemic.automaton(), 0.4, 1e-9, rng=1)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: epidemic.run(epidemic.automaton(), 9, 0.2), "beta must lie between 0 and 8"),
        (lambda: epidemic.run(epidemic.automaton(), 0.4, 1.5), "gamma must lie"),
        (lambda: epidemic.run(epidemic.automaton(), 0.4, 0), "gamma must be positive"),
        (lambda: epidemic.start(epidemic.automaton(3, 3)), "first_cases must lie"),
        (lambda: epidemic.start(nx.path_graph(30)), "town must come from"),
        (lambda: epidemic.automaton(2, 9), "rows must be at least 3"),
        (lambda: epidemic.automaton(1e5, 1e5), "4 GiB"),
        (lambda: epidemic.agents(-1), "stride must lie"),
        (lambda: epidemic.final_size(-1), "r0 must lie"),
    ],
)
def test_bad_input_is_named(call, words):
    with pytest.raises((TypeError, ValueError), match=words):
        call()
