import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, special, stats

from mclab import ReliabilityWarning, analysis
from mclab.models import transport
from mclab.models.slab_doubling import solve
from mclab.models.transport import FATES, Slab, paths, shine

# Van de Hulst (1980), table 35, as quoted by Wang, Jacques and Zheng (1995).
VAN_DE_HULST, PUBLISHED = Slab(2, 0.9, 0.75), {"reflected": 0.09739, "transmitted": 0.66096}
SLABS = [VAN_DE_HULST, Slab(0.3, 0.5, 0), Slab(4, 0.99, -0.6), Slab(8, 0.95, 0.9)]
any_slab = st.builds(Slab, st.floats(1e-3, 10), st.floats(0, 1), st.floats(-0.95, 0.95))
quick = settings(max_examples=30, deadline=None, derandomize=True, database=None)


@quick
@given(any_slab, st.integers(2, 300))
def test_every_photon_meets_exactly_one_fate(slab, n):
    tally = shine(slab, n, rng=n)
    assert tally.reflected + tally.absorbed + tally.transmitted == tally.n == n
    assert tally.unscattered <= tally.transmitted


def test_photons_are_conserved_across_chunks_and_none_is_absorbed_at_albedo_one():
    tally = shine(Slab(1, 1), n := 2 * transport.CHUNK + 7, rng=1)
    assert (tally.reflected + tally.transmitted, tally.absorbed) == (n, 0)


@quick
@given(any_slab)
def test_doubling_conserves_photons(slab):
    chances = solve(slab, 16).values()
    assert min(chances) >= 0 and sum(chances) == pytest.approx(1, abs=1e-6)


@pytest.mark.parametrize("b", [0.1, 1, 5])
def test_beer_lambert(b):
    tally = shine(Slab(b), 1e5, rng=1)
    assert tally.reflected == 0 and abs(tally.fraction("transmitted").pull(np.exp(-b))) < 4
    assert abs(shine(Slab(b, 0.9), 1e5, rng=2).fraction("unscattered").pull(np.exp(-b))) < 4
    assert solve(Slab(b))["transmitted"] == pytest.approx(np.exp(-b), rel=1e-6)


def test_both_methods_give_the_published_values_and_a_wrong_slab_does_not():
    tally, wrong = (shine(slab, 1e6, rng=1) for slab in (VAN_DE_HULST, Slab(2, 0.9, 0.73)))
    for fate, value in PUBLISHED.items():
        assert solve(VAN_DE_HULST)[fate] == pytest.approx(value, abs=5e-6)
        assert abs(tally.fraction(fate).pull(value)) < 4 < abs(wrong.fraction(fate).pull(value))


@pytest.mark.parametrize(("b", "a"), [(1, 1), (2, 0.6)])
def test_doubling_agrees_with_the_integral_equation_of_isotropic_scattering(b, a):
    # Collisions in each thin cell: first ones, plus those sent on by the kernel E1(|x - y|) / 2.
    edges = np.linspace(0, b, 801)
    x = (edges[1:] + edges[:-1]) / 2
    gaps = edges[:, None] - x
    kernel = np.diff(np.sign(gaps) * (1 - special.expn(2, abs(gaps))), axis=0) / 2
    collisions = np.linalg.solve(np.eye(len(x)) - a * kernel, -np.diff(np.exp(-edges)))
    back, through = (a * collisions @ special.expn(2, depth) / 2 for depth in (x, b - x))
    chances = solve(Slab(b, a))
    assert chances["reflected"] == pytest.approx(back, abs=2e-5)
    assert chances["transmitted"] == pytest.approx(through + np.exp(-b), abs=2e-5)


@pytest.mark.parametrize(("g", "within"), [(0.75, 1e-6), (-0.9, 1e-6), (0.95, 3e-5)])
def test_more_directions_change_nothing(g, within):
    assert solve(Slab(10, 1, g)) == pytest.approx(solve(Slab(10, 1, g), 128), abs=within)


@pytest.mark.parametrize("slab", SLABS, ids=str)
def test_counts_and_paths_agree_with_doubling(slab):
    tally, drawn, exact = shine(slab, 1e5, rng=3), paths(slab, 3e4, rng=4), solve(slab)
    for i, fate in enumerate(FATES):
        assert abs(tally.fraction(fate).pull(exact[fate])) < 4
        assert abs(analysis.mean(drawn.fate == i).pull(exact[fate])) < 4


def test_error_bars_cover_and_an_empty_count_warns():
    runs = analysis.repeat(
        lambda rng: shine(VAN_DE_HULST, 1000, rng=rng).fraction("transmitted"), 500, rng=1
    )
    assert abs(runs.coverage(0.66096) - 0.9545) < 4 * np.sqrt(0.9545 * 0.0455 / 500)
    with pytest.warns(ReliabilityWarning, match="no hits"):
        shine(Slab(50), 100, rng=1).fraction("transmitted")


@pytest.mark.parametrize("g", [-0.95, 0, 1e-12, 0.3, 0.95])
def test_scattering_cosines_invert_the_henyey_greenstein_law(g):
    u = np.linspace(0, 1, 9)
    below = [
        integrate.quad(lambda c: (1 - g**2) / 2 / (1 + g**2 - 2 * g * c) ** 1.5, -1, cosine)[0]
        for cosine in Slab(1, 1, g).scattering_cosines(u)
    ]
    assert below == pytest.approx(u, abs=1e-8)


@quick
@given(any_slab)
def test_a_path_is_unbroken_and_ends_where_its_fate_says(slab):
    drawn = paths(slab, 5, rng=1)
    for photon, fate in enumerate(drawn.fate):
        ends = drawn.ends[drawn.photon == photon]
        assert np.array_equal(ends[:, 0], [[0, 0], *ends[:-1, 1]])
        assert np.all((ends[:, 0, 0] >= 0) & (ends[:, 0, 0] <= slab.thickness))
        assert fate == np.searchsorted([0, slab.thickness], ends[-1, 1, 0])


def test_absorption_depths_are_exponential():
    depths = paths(Slab(40), 5000, rng=1).ends[:, 1, 0]
    assert stats.kstest(depths, "expon").pvalue > 1e-4


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda: Slab(0), ValueError, "thickness must be positive"),
        (lambda: Slab(1e9), ValueError, "thickness must lie between"),
        (lambda: Slab(1, 1.1), ValueError, "albedo"),
        (lambda: Slab(1, 1, np.nan), ValueError, "g must be finite"),
        (lambda: shine(2, 100), TypeError, "must be a Slab"),
        (lambda: shine(Slab(1), 1), ValueError, "at least 2"),
        (lambda: shine(Slab(1), 9).fraction("lost"), ValueError, "fate must be one of"),
        (lambda: paths(Slab(1), 1e9), ValueError, "4 GiB"),
        (lambda: solve(Slab(1), 2), ValueError, "directions"),
    ],
)
def test_bad_input_is_named(call, error, words):
    with pytest.raises(error, match=words):
        call()


@pytest.mark.parametrize("follow", [shine, paths])
def test_the_loop_has_a_cap(follow, monkeypatch):
    monkeypatch.setattr(transport, "MOST_FLIGHTS", 3)
    with pytest.raises(ValueError, match="still inside after 3 flights"):
        follow(Slab(10, 1), 100, rng=1)
