from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, optimize, stats

from mclab import ReliabilityWarning
from mclab.estimate import collect_warnings
from mclab.models.detector import MUON_LIFETIME as TAU
from mclab.models.detector import Detector, simulate
from mclab.models.lifetime_fit import fit
from mclab.models.lifetime_model import decay_chances, expected, forecast, stray_widths

TANK, VETOED = Detector(), Detector(veto=0.03)
ODD = Detector(40, 0.5, resolution=1.2, background=2, start=0, stop=12, veto=0.2, bins=17)
any_detector = st.builds(
    Detector,
    efficiency=st.floats(0, 1),
    resolution=st.sampled_from([0, 0.01, 0.3, 5]),
    background=st.sampled_from([0, 0.01, 0.5, 20]),
    start=st.floats(0, 3),
    stop=st.floats(4, 200),
    veto=st.floats(0, 1),
    bins=st.integers(4, 60),
)
quick = settings(max_examples=60, deadline=None, derandomize=True, database=None)


def closure_misses(fits, truth):
    """Return how many errors the mean pull, the width and the coverage are off."""
    z = fits.pulls(truth)
    misses = [z.mean(), (z.std() - 1) * 2**0.5, (fits.coverage(truth) - 0.9545) / 0.2084]
    return np.abs(misses) * np.sqrt(len(z))


def test_the_shapes_agree_with_scipy_and_with_quadrature():
    blurred = stats.exponnorm(TAU / 0.3, scale=0.3)
    assert decay_chances(TANK, TAU) == pytest.approx(-np.diff(blurred.sf(TANK.edges)), rel=1e-9)

    def in_bins(t):
        return np.exp(-t / TAU - 0.2 * t) / TAU * np.diff(stats.norm.cdf(ODD.edges, t, 1.2))

    assert decay_chances(ODD, TAU) == pytest.approx(integrate.quad_vec(in_bins, 0, 40)[0])
    assert stray_widths(ODD) == pytest.approx(-np.diff(np.exp(-0.2 * ODD.edges)) / 0.2)


@pytest.mark.parametrize("detector", [TANK, ODD, Detector(resolution=0, background=0, stop=9)])
def test_simulated_counts_are_poisson_with_the_expected_means(detector):
    counts, means = simulate(detector, TAU, 10, 3000, rng=1), expected(detector, TAU, 10)

    def p_value(means):
        return stats.chi2.sf(3000 * np.sum((counts.mean(axis=0) - means) ** 2 / means), len(means))

    assert p_value(expected(detector, 1.05 * TAU, 10)) < 1e-4 < p_value(means)
    assert counts.sum(axis=1).var() / means.sum() == pytest.approx(1, abs=4 * np.sqrt(2 / 3000))


@pytest.mark.parametrize("detector", [TANK, ODD, Detector(background=0), Detector(stop=6)])
def test_the_fit_finds_the_maximum_that_scipy_finds(detector):
    histograms = simulate(detector, TAU, 1000, 4, rng=2)
    fits, strays = fit(detector, histograms), stray_widths(detector)
    for counts, value, error in zip(histograms, fits.values, fits.errors, strict=True):

        def cost(x, counts=counts):
            decays = decay_chances(detector, x[0])
            shares = (1 - x[1] ** 2) * decays / decays.sum() + x[1] ** 2 * strays / strays.sum()
            return -counts @ np.log(np.maximum(shares, 1e-300))

        best = optimize.minimize(cost, [2, 0.3], method="Nelder-Mead", tol=1e-7)
        assert abs(value - best.x[0]) < 0.01 * error


@pytest.mark.parametrize("unit", [1e-6, 1, 1e6])
def test_counts_with_no_noise_give_the_truth_and_the_forecast_in_any_unit(unit):
    detector = Detector(60, 0.8, 0.3 * unit, 0.5 / unit, 0.5 * unit, 20 * unit, 0.03 / unit)
    fits = fit(detector, expected(detector, TAU * unit, 50))
    assert abs(fits.pulls(TAU * unit)[0]) < 0.002
    assert fits.errors[0] == pytest.approx(unit * forecast(VETOED, TAU, 50), rel=1e-3)


def test_a_perfect_detector_reaches_tau_over_root_n_and_a_blind_one_nothing():
    perfect = Detector(100, 1, 0, 0, start=0, stop=100, bins=5000)
    assert forecast(perfect, TAU, 100) == pytest.approx(TAU / 100, rel=1e-3)
    assert forecast(Detector(efficiency=0), TAU, 100) == np.inf


@pytest.mark.parametrize(("detector", "truth"), [(TANK, TAU), (TANK, 1.2), (VETOED, TAU)])
def test_the_analysis_closes(detector, truth):
    fits = fit(detector, simulate(detector, truth, 72, 2000, rng=3))
    assert closure_misses(fits, truth).max() < 4
    ratio = fits.values.std() / forecast(detector, truth, 72)
    assert ratio == pytest.approx(1, abs=4 / np.sqrt(2 * 2000))


def test_closure_catches_the_forgotten_veto_and_chi_square_does_not():
    counts = simulate(VETOED, TAU, 72, 2000, rng=4)
    fits = fit(TANK, counts)
    chi2 = np.sum((counts - fits.curves) ** 2 / fits.curves, axis=1)
    assert closure_misses(fits, TAU)[0] > 30
    assert np.mean(chi2 > stats.chi2.isf(0.05, TANK.bins - 3)) < 0.1


@pytest.mark.parametrize(("detector", "hours"), [(TANK, 0.2), (TANK, 2), (Detector(stop=6), 12)])
def test_poor_experiments_warn_and_are_kept(detector, hours):
    with pytest.warns(ReliabilityWarning, match="Run for longer"):
        fits = fit(detector, simulate(detector, TAU, hours, 500, rng=5))
    assert len(fits.values) == 500 and fits.silently_wrong(TAU) < 0.01


@pytest.mark.parametrize("counts", [np.zeros(39), np.full(39, 50), np.arange(39), np.eye(39)[0]])
def test_a_histogram_with_no_decay_in_it_warns(counts):
    with pytest.warns(ReliabilityWarning):
        assert fit(TANK, counts).warned.all()


@quick
@given(any_detector, st.floats(0.05, 50), st.floats(0.01, 30))
def test_any_experiment_gives_finite_fits_that_do_not_depend_on_their_neighbours(
    detector, truth, hours
):
    counts = simulate(detector, truth, hours, 3, rng=1)
    with collect_warnings(), np.errstate(all="raise", under="ignore"):
        fits, alone = fit(detector, counts), fit(detector, counts[1])
    assert np.isfinite([fits.values, fits.errors]).all() and (fits.errors > 0).all()
    assert fits.warned[1] or abs(alone.values[0] - fits.values[1]) < 0.01 * fits.errors[1]


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda: Detector(efficiency=80), ValueError, "efficiency must lie between 0 and 1"),
        (lambda: Detector(resolution=-1), ValueError, "resolution must be zero or positive"),
        (lambda: replace(TANK, stop=0.5), ValueError, "stop must be later"),
        (lambda: Detector(bins=3), ValueError, "bins"),
        (lambda: simulate(None, TAU, 1), TypeError, "must be a Detector"),
        (lambda: simulate(TANK, 0, 1), ValueError, "lifetime must be positive"),
        (lambda: simulate(TANK, TAU, 1e9), ValueError, "4 GiB"),
        (lambda: simulate(TANK, TAU, 1, 1e9), ValueError, "4 GiB"),
        (lambda: forecast(TANK, TAU, -1), ValueError, "hours must be positive"),
        (lambda: decay_chances(TANK, [1, -1]), ValueError, "lifetime must be positive"),
        (lambda: fit(TANK, np.ones(40)), ValueError, "match the detector's bins"),
        (lambda: fit(TANK, -np.ones(39)), ValueError, "must not be negative"),
        (lambda: fit(TANK, np.full(39, np.nan)), ValueError, "must be finite"),
    ],
)
def test_bad_input_is_named(call, error, words):
    with pytest.raises(error, match=words):
        call()
