import itertools

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mclab import analysis
from mclab.models import opinions

CLUB = nx.karate_club_graph()


def one_turn(graph):
    """Return every state of the opinions, and the chances of going from one to another."""
    states = list(itertools.product([False, True], repeat=len(graph)))
    moves = np.zeros((len(states), len(states)))
    for (row, state), i in itertools.product(enumerate(states), graph):
        for j in graph[i]:
            after = (*state[:i], state[j], *state[i + 1 :])
            moves[row, states.index(after)] += 1 / len(graph) / graph.degree[i]
    return np.array(states), moves


@settings(max_examples=20, derandomize=True, deadline=None)
@given(st.sets(st.sampled_from(list(itertools.combinations(range(5), 2)))), st.integers(1, 30))
def test_the_exact_chance_solves_the_markov_chain(links, state):
    graph = nx.path_graph(5)
    graph.add_edges_from(links)
    states, moves = one_turn(graph)
    chances = np.linalg.solve(np.eye(30) - moves[1:-1, 1:-1], moves[1:-1, -1])
    believers = np.flatnonzero(states[state])
    assert opinions.exact_chance(graph, believers) == pytest.approx(chances[state - 1])


def test_a_round_and_the_time_to_agree_match_the_markov_chain():
    graph = nx.lollipop_graph(3, 2)
    states, moves = one_turn(graph)
    a_round = np.linalg.matrix_power(moves, 5)
    views = opinions.talk(graph, opinions.start(graph, [3, 4], 20_000), rng=1)
    for seen, exact in zip(views.T, a_round[3] @ states, strict=True):
        assert abs(analysis.mean(seen).pull(exact)) < 4
    rounds = np.linalg.solve(np.eye(30) - a_round[1:-1, 1:-1], np.ones(30))
    assert abs(opinions.contests(graph, [3, 4], 20_000, rng=1).duration.pull(rounds[2])) < 4


def test_degrees_decide_and_not_heads_or_the_weights_of_links():
    chance = opinions.contests(CLUB, [0, 32, 33], 20_000, rng=2).chance  # several chunks
    assert opinions.exact_chance(CLUB, [0, 32, 33]) == 45 / 156
    assert abs(chance.pull(45 / 156)) < 4 and chance.pull(3 / 34) > 20


def test_the_error_bar_holds():
    star = nx.star_graph(["hub", "a", "b", "c"])
    runs = analysis.repeat(
        lambda rng: opinions.contests(star, ["a"], 300, rng=rng).chance, 300, rng=3
    )
    assert abs(runs.coverage(1 / 6) - 0.95) < 4 * (0.95 * 0.05 / 300) ** 0.5


def test_agreement_at_the_start_takes_no_time_and_talk_keeps_its_input():
    result = opinions.contests(CLUB, CLUB, 5, rng=1)
    assert result.won.all() and not result.rounds.any()
    views = np.asfortranarray(opinions.start(CLUB, [0], 50))
    assert not np.array_equal(opinions.talk(CLUB, views, rng=1), views) and views.sum() == 50


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: opinions.contests(nx.Graph([(0, 1), (2, 3)]), [0], 9), "falls into 2 parts"),
        (lambda: opinions.contests(CLUB, [0, 33], 99, longest=2, rng=1), "still disagree"),
        (lambda: opinions.start(nx.DiGraph([(0, 1)]), [0]), "not a DiGraph"),
        (lambda: opinions.start(nx.Graph([(0, 0), (0, 1)]), [0]), "to itself"),
        (lambda: opinions.start(nx.empty_graph(3), [0]), "no links"),
        (lambda: opinions.start(CLUB, [34]), "34 is not"),
        (lambda: opinions.start(CLUB, 3), "list of nodes"),
        (lambda: opinions.start(CLUB, [3], 1e9), "4 GiB"),
        (lambda: opinions.talk(CLUB, [True] * 34), r"shape \(run, 34\)"),
        (lambda: opinions.talk(nx.Graph({0: [1], 2: []}), [[True] * 3]), "2 has no friend"),
    ],
)
def test_bad_input_is_named(call, words):
    with pytest.raises((TypeError, ValueError), match=words):
        call()
