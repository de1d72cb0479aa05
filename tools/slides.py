"""Choose the slide breaks of lessons from the heights of their cells in jupyterlab-deck.

    uv run python -m tools.slides [NOTEBOOK ...]

A slide's first cell gets the type "slide", and the others "fragment", so that each key press shows
one more. Solutions and the set-up cell are skipped. A cell too tall for any slide is named.
"""

import math
import shutil
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import nbformat
from nbformat import NotebookNode
from playwright.sync_api import Page

from mclab import course
from tools import browser

ROOM = 700  # of 720 pixels: the rest is a margin for other machines' fonts
ALWAYS_FIRST = ("## ", *(f"### Exercise {number}" for number in range(2, 10)))

_HEIGHTS = """() => {
    const cells = jupyterapp.shell.currentWidget.content.widgets.map(cell => cell.node);
    cells.forEach(cell => cell.classList.add('jp-deck-mod-onscreen'));
    return cells.map(cell => cell.getBoundingClientRect().height);
}"""
# Goes through the deck as its Forward button does, and looks at every step.
_WALK = """async () => {
    const notebook = jupyterapp.shell.currentWidget.content, seen = [], faults = [];
    const wide = '.jp-RenderedMarkdown,.jp-OutputArea-output,.cm-scroller,mjx-container[display]';
    while (!seen.includes(notebook.activeCellIndex)) {
        const index = notebook.activeCellIndex, cell = notebook.activeCell.node;
        seen.push(index);
        const box = cell.getBoundingClientRect(), frame = notebook.node.getBoundingClientRect();
        const top = Math.max(frame.top, 0), bottom = Math.min(frame.bottom, innerHeight);
        if (!cell.matches('.jp-deck-mod-visible') || !box.height) faults.push([index, 'unseen']);
        else if (box.top < top - 1 || box.bottom > bottom + 1 || notebook.outerNode.scrollTop > 1)
            faults.push([index, 'too tall']);
        for (const part of cell.querySelectorAll(wide))
            if (part.clientWidth && part.scrollWidth > part.clientWidth + 2)
                faults.push([index, 'too wide']);
        await jupyterapp.commands.execute('deck:forward');
    }
    return {seen, faults};
}"""


def go_to(page: Page, cell: int) -> None:
    """Make a cell the active one, which in a deck shows its slide."""
    page.evaluate("cell => jupyterapp.shell.currentWidget.content.activeCellIndex = cell", cell)


@contextmanager
def presenting(page: Page) -> Iterator[None]:
    """Show the open notebook as a deck, from its first slide."""
    go_to(page, 0)
    page.evaluate("jupyterapp.commands.execute('deck:start').then(() => null)")
    page.wait_for_function("document.querySelector('.jp-Deck')?.offsetWidth > 1100")
    yield
    page.evaluate("jupyterapp.commands.execute('deck:stop').then(() => null)")


def walk(page: Page) -> tuple[list[int], list[list]]:
    """Step through a deck; return the cells that were shown, and [cell, fault] pairs."""
    found = page.evaluate(_WALK)
    return found["seen"], found["faults"]


def skipped(cell: NotebookNode) -> bool:
    """Tell whether a class has no use for the cell."""
    sets_up = "lab.setup()\n" in cell.source + "\n" and not cell.get("outputs")
    return sets_up or "solution" in cell.metadata.get("tags", [])


def reluctance(before: NotebookNode, cell: NotebookNode) -> float:
    """Return the cost of starting a new slide between two cells."""
    if cell.cell_type == "code":
        if "exercise" in cell.metadata.get("tags", []) or before.source.startswith("**Predict"):
            return 2.0
        return 0.7 if before.cell_type == "markdown" else 0.2
    if cell.source.startswith("**Notice"):
        return 0.9
    if cell.source.startswith(("#", "**You will learn")):
        return -0.6
    return 0.3 if before.cell_type == "code" else 0.0


def breaks(cells: Sequence[NotebookNode], heights: Sequence[float]) -> list[int]:
    """Return the cells that start a slide, so that slides are well filled and ideas stay whole."""
    best: list[tuple[float, list[int]]] = [(0.0, [])]  # for the first 0, 1, 2, ... cells
    for end in range(1, len(cells) + 1):
        best.append((math.inf, []))
        for start in reversed(range(end)):
            filled = sum(heights[start:end]) / ROOM
            if filled > 1 and start < end - 1:
                break
            cost = best[start][0] + (1 - filled) ** 2 + reluctance(cells[start - 1], cells[start])
            best[end] = min(best[end], (cost, [*best[start][1], start]))
            if cells[start].source.startswith(ALWAYS_FIRST):
                break
    return best[-1][1]


def set_breaks(path: Path, heights: Sequence[float]) -> list[str]:
    """Write the slide types into a notebook, and describe the cells that are too tall."""
    notebook = nbformat.read(path, 4)
    shown = [pair for pair in zip(notebook.cells, heights, strict=True) if not skipped(pair[0])]
    for cell in notebook.cells:
        cell.metadata.slideshow = {"slide_type": "skip" if skipped(cell) else "fragment"}
    for start in breaks(*zip(*shown, strict=True)):
        shown[start][0].metadata.slideshow["slide_type"] = "slide"
    path.write_text(nbformat.writes(notebook) + "\n", encoding="utf-8", newline="\n")
    return [f"{height:.0f} px: {cell.source[:60]!r}" for cell, height in shown if height > ROOM]


def main(paths: Sequence[Path]) -> int:
    """Run each notebook in JupyterLab, measure its cells, and save its breaks."""
    failed = False
    with browser.jupyterlab() as lab:
        for path in paths:
            shutil.copy(path, lab.folder / path.name)
            with lab.open(path.name) as page:
                browser.run_all(page)
                with presenting(page):
                    page.evaluate(_HEIGHTS)
                    page.wait_for_timeout(2000)  # Formulas and editors settle once they show.
                    too_tall = set_breaks(path, page.evaluate(_HEIGHTS))
            print(path.name, *(f"split this cell of {cell}" for cell in too_tall), sep="\n  ")
            failed |= bool(too_tall)
    return int(failed)


if __name__ == "__main__":
    sys.exit(main([Path(name) for name in sys.argv[1:]] or course.lessons()))
