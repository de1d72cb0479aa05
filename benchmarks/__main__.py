"""Print mclab's speed against its peers and targets, then the time and memory of each main call.

The output is Markdown. docs/benchmarks.md gives the method.
"""

import argparse
import importlib
import os
import platform
import sys
from collections.abc import Iterator
from importlib import metadata

from benchmarks import table

# Each part is a module with a function `rows`.
PARTS = {
    "sliders": "slider_latency",
    "explorers": "explorer_range",
    "crude": "crude",
    "generators": "generators",
    "sampling": "sampling",
    "variance": "variance_reduction",
    "vegas": "vegas_peer",
    "mcmc": "mcmc",
    "gases": "gases",
    "ising": "ising",
    "kinetic": "kinetic",
    "bayes": "bayes",
    "numba": "without_numba",
}
LIBRARIES = ("numpy", "scipy", "numba", "matplotlib", "emcee", "mcising", "rebop", "vegas")
REMEDY = "use `uv run --group benchmarks`"


def cells_of(part: str) -> Iterator[list[str]]:
    """Yield the rows of a part; if it lacks a peer or a browser, a row that says so."""
    try:
        for row in importlib.import_module(f"benchmarks.{PARTS[part]}").rows():
            yield row.cells()
        return
    except ModuleNotFoundError as error:
        reason = f"{error.name} is not installed; {REMEDY}"
    except table.NotInstalledError as error:
        reason = str(error)
    yield [f"{part}: {reason}", "", "", "", "", "", "not run"]


def machine() -> str:
    """Say what the figures were measured with."""
    versions = [f"Python {platform.python_version()}"]
    for name in LIBRARIES:
        try:
            versions.append(f"{name} {metadata.version(name)}")
        except metadata.PackageNotFoundError:
            versions.append(f"no {name}")
    system = f"{platform.system()} on {os.cpu_count()} {platform.machine()} cores"
    return f"{system}; {', '.join(versions)}."


def main(arguments: list[str] | None = None) -> None:
    """Run the parts that are named, or all."""
    names = [*PARTS, "sizes"]
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(names)}")
    chosen = parser.parse_args(arguments).parts or names
    if unknown := set(chosen) - set(names):
        parser.error(f"no part is named {min(unknown)!r}; there are {', '.join(names)}")
    print(machine())
    if raced := [part for part in PARTS if part in chosen]:
        print(f"\n### Against peers and targets\n\n{table.head(table.HEADINGS)}")
        for part in raced:
            for cells in cells_of(part):
                print(table.line(cells), flush=True)
    if "sizes" in chosen:
        from benchmarks import sizes

        print(f"\n### Time and memory\n\n{table.head(sizes.HEADINGS)}")
        for call in sizes.CALLS:
            print(table.line(call.cells()), flush=True)


if __name__ == "__main__":
    # Before NumPy is loaded: every side gets one thread, and no bar breaks into the tables.
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", TQDM_DISABLE="1")
    sys.stdout.reconfigure(encoding="utf-8")
    main()
