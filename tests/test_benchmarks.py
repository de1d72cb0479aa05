"""How the benchmark command judges and reports. Nothing here depends on a measured time."""

import sys

import numpy as np
import pytest

from benchmarks import __main__ as command
from benchmarks import sizes, timing
from benchmarks.table import Figure, Race


@pytest.mark.parametrize(
    ("ours", "more_is_better", "ratio", "met"),
    [
        (5, False, "20", "yes"),
        (20, False, "5", "yes, short of the aim"),
        (25, False, "4", "**no**"),
        (25, True, "0.25", "**no**"),
        (1000, True, "10", "yes"),
    ],
)
def test_a_ratio_above_one_is_always_a_win(ours, more_is_better, ratio, met):
    race = Race("x", "ms", np.float64(ours), "peer", 100, 5, 10, more_is_better)
    assert race.cells()[4:] == [ratio, "≥ 5, aim 10", met]


def test_a_figure_is_held_against_its_limit():
    assert Figure("x", "MB", 1234.5, limit=300).cells()[1::5] == ["1,230 MB", "**no**"]
    assert Figure("x", "MB", 43, limit=300).cells()[-2:] == ["≤ 300 MB", "yes"]


def test_a_missing_peer_or_browser_gives_a_row_that_says_so(monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "rebop", None)
    monkeypatch.delitem(sys.modules, "benchmarks.kinetic", raising=False)
    monkeypatch.setattr("tools.browser.find_chromium", lambda: None)
    command.main(["kinetic", "sliders"])
    *_, sliders, kinetic = capsys.readouterr().out.splitlines()
    assert "Chromium was not found" in sliders and sliders.endswith("| not run |")
    assert "rebop is not installed" in kinetic and kinetic.endswith("| not run |")


def test_an_unknown_part_is_named(capsys):
    with pytest.raises(SystemExit):
        command.main(["isign"])
    assert "no part is named 'isign'" in capsys.readouterr().err


def test_peak_memory_is_that_of_the_call_and_not_of_the_parent():
    held = np.ones(25_000_000)
    (_, before), (_, after) = timing.in_new_process("import numpy", "0", "numpy.ones(10**7)")
    assert before < held.nbytes / 1e6
    assert after - before == pytest.approx(80, abs=10)


def test_a_call_that_fails_is_not_given_a_time():
    with pytest.raises(RuntimeError, match="n must be at least 2"):
        sizes.Call("integrate.crude", 1, "points", "bell, box, n").cells()
