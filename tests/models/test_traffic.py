import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mclab.models import traffic

quick = settings(max_examples=40, derandomize=True, deadline=None)


@quick
@given(st.floats(0.02, 0.95), st.floats(0, 150))
def test_the_exact_solution_loses_no_car(inflow, time):
    x = (np.arange(-40_000, 40_000) + 0.5) / 200
    gained = traffic.exact_density(x, time, 20, inflow) - traffic.exact_density(x, 0, 20, inflow)
    assert gained.sum() / 200 == pytest.approx(inflow * (1 - inflow) * time, abs=0.01)


@pytest.mark.parametrize("time", [10, 60])  # before and after the fan meets the tail
def test_cells_converge_to_the_exact_solution(time):
    misses = []
    for dx in (1, 1 / 4, 1 / 16):
        x = np.arange(-80, 80, dx) + dx / 2
        rho = traffic.flow(traffic.exact_density(x, 0, 20, 0.3), time, dx=dx)
        misses.append(dx * abs(rho - traffic.exact_density(x, time, 20, 0.3)).sum())
    assert misses[0] > 2.2 * misses[1] > 2.2**2 * misses[2]
    assert dx * abs(rho - traffic.exact_density(x, 1.2 * time, 20, 0.3)).sum() > 3 * misses[2]


def test_many_cars_agree_with_the_cells_and_the_exact_solution():
    misses = []
    for queue in (20, 80, 320):
        x, time = np.arange(-4 * queue, 4 * queue) + 0.5, 2 * queue
        cars = traffic.drive(traffic.cars_at_light(queue, 0.3, coming=3 * queue), time)
        by_cars = np.append(1 / np.diff(cars), 0)[cars.searchsorted(x) - 1]
        by_cells = traffic.flow(traffic.exact_density(x, 0, queue, 0.3), time)
        exact = traffic.exact_density(x, time, queue, 0.3)
        misses.append(abs(by_cars - [exact, by_cells]).sum(axis=1) / queue)
    assert np.all(np.divide(misses[:-1], misses[1:]) > 2) and max(misses[-1]) < 0.02


def test_the_second_car_follows_its_exact_path():
    # The gap obeys dg/dt = 1 / g, so g^2 = 1 + 2t.
    assert np.diff(traffic.drive([0, 1], 12, dt=0.002))[0] == pytest.approx(5, abs=0.002)


@quick
@given(st.lists(st.floats(1, 9), min_size=2, max_size=20), st.floats(0.1, 1))
def test_cars_never_collide_or_reverse(gaps, dt):
    before = np.cumsum(gaps)
    after = traffic.drive(before, 5, dt=dt)
    assert np.diff(after).min() > 1 - 1e-9 and np.all(after > before - 1e-9)
    assert np.array_equal(before, np.cumsum(gaps))


@quick
@given(st.lists(st.floats(0, 1), min_size=1, max_size=20), st.floats(0.1, 1))
def test_cells_keep_their_cars_and_never_overflow(densities, dt):
    before = np.pad(densities, 60)
    after = traffic.flow(before, 5, dt=dt)
    assert after.sum() == pytest.approx(sum(densities))
    assert after.min() > -1e-12 and after.max() < 1 + 1e-12
    assert np.array_equal(before, np.pad(densities, 60))


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: traffic.drive([0, 2], 5, dt=1.5), "run into the one ahead"),
        (lambda: traffic.flow([1, 0], 5, dx=0.5, dt=0.6), "dt must be at most 0.5"),
        (lambda: traffic.drive([2, 0], 5), "places must rise"),
        (lambda: traffic.drive([], 5), "one row"),
        (lambda: traffic.flow([1.5, 0], 5), "between 0 and 1"),
        (lambda: traffic.flow([1, 0], -1), "time must lie"),
        (lambda: traffic.cars_at_light(5, 0, 5), "inflow must be positive"),
    ],
)
def test_bad_input_is_named(call, words):
    with pytest.raises(ValueError, match=words):
        call()
