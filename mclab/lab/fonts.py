"""matplotlib's list of the machine's fonts, which is slow to make the first time."""

import os
from pathlib import Path

import matplotlib
import matplotlib.font_manager  # Importing it makes the list.


def cache_fonts() -> Path | None:
    """Return the folder that keeps the list, or None if it will be gone after this run."""
    folder = Path(matplotlib.get_cachedir())
    # Where its own folder cannot be written, matplotlib makes one that it deletes on exit.
    passing = folder.name.startswith("matplotlib-") and str(folder) == os.environ.get(
        "MPLCONFIGDIR"
    )
    return None if passing or not any(folder.glob("fontlist-*.json")) else folder
