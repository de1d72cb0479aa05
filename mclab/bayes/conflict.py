"""Telling whether the priors keep the curve away from the data.

An unknown scatter hides such a conflict: it grows until the data look like noise about a curve
that the priors like. So the best curve is compared with the best that the data alone would give.
"""

import numpy as np

from mclab.bayes.climbing import Peak, climb, linearized
from mclab.bayes.posterior import Posterior

UNLIKELY = 1e-3  # about how often right priors are blamed, if they are too narrow to give way


def of_priors(posterior: Posterior, peaks: list[Peak]) -> str | None:
    """Doubt priors without which chi-square would fall by more than chance explains."""
    from scipy import special

    n, k, noise = len(posterior.y), len(posterior.model.names), posterior.noise
    best = posterior.parameters(peaks[0].z[None])
    misses, errors = posterior.y - posterior.curves(best), noise.widths(best)
    weights = (np.sqrt(noise.weights(misses / errors)) / errors)[0]
    before = np.sum((weights * misses) ** 2)

    ends = climb(posterior.flattened(), np.array([peak.z for peak in peaks[:8]]))
    free = max(ends, key=lambda end: end.log_p)
    # The model may not be called beyond a prior's limit, so the last step is a linear one.
    curve, slopes = linearized(posterior, free.z[None], 1 / np.linalg.norm(free.inverse, axis=1))
    design, pulls = (slopes[0] * weights).T, (posterior.y - curve[0]) * weights
    sizes = np.maximum(np.linalg.norm(design, axis=0), 1e-300)
    step = np.linalg.lstsq(design / sizes, pulls, rcond=1e-10)[0] / sizes
    after = np.sum((pulls - design @ step) ** 2)

    if noise.scattered and n > k:  # Only the ratio means anything: this is the F test.
        chance = special.betainc((n - k) / 2, k / 2, after / before)
    else:
        chance = special.chdtrc(k, before - after)
    if not (before - after > k and chance < UNLIKELY):
        return None
    shifts = ((free.z - peaks[0].z)[:k] + step) / posterior.width[:k]
    name = posterior.names[j := np.abs(shifts).argmax()]
    return (
        f"the priors disagree with the data: the curve would fit far better with a "
        f"{'larger' if shifts[j] > 0 else 'smaller'} {name} than {best[0, j]:.4g}. The intervals "
        "may not hold. Check the units, and widen the priors. Mind that stats.uniform takes "
        "(low, width)."
    )
