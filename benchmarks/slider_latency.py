"""Key press to new pixels in Chromium: `lab.explore` against `interact` with `plt.show()`."""

import statistics

from benchmarks.table import Figure, NotInstalledError, Race
from tools import browser

PRESSES, WARM_UP = 21, 2
CASES = ("a log axis and a legend", "linear axes and no legend", "the same, with new limits")

DRAW = """
import ipywidgets, matplotlib.pyplot as plt, numpy as np
from mclab import lab
lab.setup()

def draw(left, right, rng, n, case):
    x, y = rng.random((n, 2)).T
    hit, thrown = x**2 + y**2 < 1, np.arange(1, n + 1)
    left.plot(x[hit], y[hit], ".", markersize=3, label="hit" * (case == 0))
    left.plot(x[~hit], y[~hit], ".", markersize=3, label="miss" * (case == 0))
    left.set(xlabel="x", ylabel="y", xlim=(0, 1), ylim=(0, 1), title=f"{n} darts")
    right.plot(thrown, 4 * hit.cumsum() / thrown)
    right.axhline(np.pi, label="exact" * (case == 0), **lab.EXACT)
    right.set(xlabel="darts", ylabel="estimate", xscale="log" if case == 0 else "linear")
    right.set(xlim=(10, n if case == 2 else 5000), ylim=(2.8, 3.5))
"""
EXPLORE = """
@lab.explore
def ours(left, right, rng, n=lab.slider("Darts", 1000, 5000, 1000, step=100)):
    draw(left, right, rng, n, {case})
"""
INTERACT = """
@ipywidgets.interact(n=ipywidgets.IntSlider(1000, 1000, 5000, 100))
def peer(n):
    figure, (left, right) = plt.subplots(1, 2, figsize=(9, 4.2), dpi=100)
    draw(left, right, np.random.default_rng(1), n, {case})
    if {case} == 0:
        figure.legend(loc="lower center", ncols=3)
    plt.show()
"""
# The floor: a slider that only swaps two finished pictures.
SWAP = """
pictures = [ours.render(n=n) for n in (2000, 2100)]
slider, image = ipywidgets.IntSlider(), ipywidgets.Image(value=pictures[0])
slider.observe(lambda change: setattr(image, "value", pictures[change.new % 2]), "value")
ipywidgets.HBox([slider, image])
"""
# From the key event to the first frame that starts after a new picture has loaded.
STOPWATCH = """cell => { window.waited = new Promise(done => {
    cell.addEventListener('keydown', key => {
        cell.addEventListener('load', () => {
            requestAnimationFrame(() => done(performance.now() - key.timeStamp));
        }, {capture: true, once: true});
    }, {capture: true, once: true});
})}"""


def rows():
    """Press the arrow key on both sliders in turn, and yield the median waits."""
    if browser.find_chromium() is None:
        raise NotInstalledError("Chromium was not found; install it, or set MCLAB_BROWSER")
    with browser.jupyterlab() as lab:
        for case, name in enumerate(CASES):
            sources = [code.format(case=case) for code in (EXPLORE, INTERACT, SWAP)]
            with lab.open(lab.write(f"latency{case}.ipynb", DRAW, *sources)) as page:
                browser.run_all(page)
                waits: list[list[float]] = [[], [], []]
                for _ in range(WARM_UP + PRESSES):
                    for index, times in enumerate(waits, start=1):
                        cell = page.locator(".jp-CodeCell").nth(index)
                        cell.locator("img").scroll_into_view_if_needed()
                        cell.locator(".noUi-handle").focus()
                        page.wait_for_timeout(300)
                        cell.evaluate(STOPWATCH)
                        page.keyboard.press("ArrowRight")
                        times.append(page.evaluate("window.waited"))
                ours, peer, floor = (statistics.median(times[WARM_UP:]) for times in waits)
            yield Race(f"Key press to pixels: {name}", "ms", ours, "`interact`", peer, target=5)
        yield Figure("Key press to pixels: a finished picture, with no drawing", "ms", floor)
