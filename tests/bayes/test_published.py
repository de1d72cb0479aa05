"""`bayes.fit` against posteriordb and NIST's certified fits."""

import json

import numpy as np
import pytest
from scipy import stats

from benchmarks.bayes import NIST, named, nist
from mclab import analysis, bayes
from mclab.estimate import collect_warnings


def test_kilpisjarvi(reference_data):
    given, means, squares = (
        json.loads((reference_data / f"posteriordb_kilpisjarvi_mod{part}.json").read_text())
        for part in ("", "_mean_value", "_mean_squared_value")
    )
    priors = {
        "alpha": stats.norm(given["pmualpha"], given["psalpha"]),
        "beta": stats.norm(given["pmubeta"], given["psbeta"]),
        "scatter": stats.uniform(0, 1000),
    }
    x, y = given["x"], given["y"]
    fit = bayes.fit(lambda x, alpha, beta: alpha + beta * x, x, y, priors=priors, rng=1)
    for power, published, key in ((1, means, "mean_value"), (2, squares, "mean_squared_value")):
        for name, value, error in zip(priors, published[key], published["mcse_mean"], strict=True):
            ours = analysis.chain_mean(fit[name] ** power)
            assert abs(ours.value - value) < 4 * np.hypot(ours.error, error)


@pytest.mark.parametrize("name", NIST)
def test_the_certified_best_fit_is_found_from_wide_priors(reference_data, name):
    x, y, _, certified, errors, sd = nist(reference_data, name)
    priors = named(stats.uniform(0, 10 ** np.ceil(np.log10(3 * value))) for value in certified)
    with collect_warnings():  # The chains are cut short: only the search is under test.
        fit = bayes.fit(NIST[name], x, y, priors=priors, n_steps=200, rng=2)
    *best, scatter = fit.best.values()
    assert np.all(abs(best - certified) < 1e-3 * errors)
    assert scatter == pytest.approx(sd * np.sqrt(1 - len(best) / len(y)), rel=1e-4)


@pytest.mark.parametrize("name", ["Misra1a", "Eckerle4"])
def test_nearly_linear_models_have_the_certified_errors(reference_data, name):
    x, y, start, certified, errors, sd = nist(reference_data, name)
    priors = named(stats.loguniform(value / 100, value * 100) for value in start)
    summary = bayes.fit(NIST[name], x, y, sd, priors, rng=3).summary()
    assert np.allclose(summary["sd"], errors, rtol=0.04)  # 5,000 effective draws give 1%.
    assert np.all(abs(summary["mean"] - certified) < 0.1 * errors)


@pytest.mark.parametrize("width", [1, 10])
def test_a_scatter_that_swallows_the_signal_is_doubted(reference_data, width):
    x, y, start, *_ = nist(reference_data, "BoxBOD")  # b1 starts at 1, and should be 214.
    priors = named(stats.norm(value, width * value) for value in start)
    with collect_warnings() as messages:
        bayes.fit(NIST["BoxBOD"], x, y, priors=priors, n_steps=20, rng=5)
    assert any("a larger b1" in message for message in messages)


@pytest.mark.parametrize("name", ["BoxBOD", "Eckerle4", "Thurber"])
def test_absurdly_wide_priors_give_other_peaks_and_a_warning(reference_data, name):
    x, y, _, certified, errors, _ = nist(reference_data, name)
    priors = named(stats.norm(0, 1e6) for _ in certified)
    with collect_warnings() as messages:
        fit = bayes.fit(NIST[name], x, y, priors=priors, n_steps=3000, rng=4)
    assert np.all(abs(np.abs(list(fit.best.values()))[:-1] - certified) < 0.01 * errors)
    assert len(messages) == 1 and "may not hold" in messages[0]
