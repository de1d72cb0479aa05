"""The widgets of the workbench: an explorer's view, with a table under the picture."""

import html
from collections.abc import Iterable
from typing import Any

import ipywidgets as widgets

from mclab.bayes import Fit
from mclab.estimate import Estimate
from mclab.lab.view import View
from mclab.lab.workbench_models import describe

HEIGHT = 380  # of the picture, in pixels

_CSS = """<style>
.mclab-workbench { flex-flow: row wrap; align-items: flex-start; gap: 0 10px; }
.mclab-workbench .widget-upload { width: 208px; }
.mclab-results { height: 225px; overflow: auto; }
.mclab-results > .widget-html { flex: none; height: auto; margin: 0 0 4px; }
.mclab-summary .widget-html-content { line-height: 20px; }
.mclab-summary table { border-collapse: collapse; width: 100%; font-size: 12px; }
.mclab-summary th, .mclab-summary td { padding: 0 8px 0 0; text-align: left; vertical-align: top; }
.mclab-summary thead { border-bottom: 1px solid var(--jp-border-color1, #bdbdbd); }
</style>"""
_HEADINGS = ("Parameter", "Mean ± sd", "95% interval", "R-hat", "ESS", "Prior")


class WorkbenchView(View):
    """Lays the widgets out. Whatever comes from a file reaches the page escaped."""

    def __init__(self, controls: Iterable[Any], description: str) -> None:
        super().__init__(controls, description, HEIGHT)
        self.summary = widgets.HTML().add_class("mclab-summary")
        results = widgets.VBox([self.message, self.summary]).add_class("mclab-results")
        self._picture.children = (self.image, results)
        self.root.children += (widgets.HTML(_CSS).add_class("mclab-unseen"),)
        self.root.remove_class("mclab-explorer").add_class("mclab-workbench")

    def tell(self, notes: Iterable[str]) -> None:
        """Show messages under the picture, one to a line."""
        self.message.value = "<br>".join(map(html.escape, notes))

    def tabulate(self, fit: Fit, formula: str) -> None:
        """Show the model, and a row for each parameter."""
        rows = []
        for name, (mean, sd, low, high, r_hat, size) in fit.summary().iterrows():
            interval = f"{_to_precision(low, sd)} to {_to_precision(high, sd)}"
            cells = name, Estimate(mean, sd, fit[name].size), interval, f"{r_hat:.3f}"
            rows.append(_row("td", (*cells, f"{size:,.0f}", describe(fit.priors[name]))))
        self.summary.value = (
            f"y = {html.escape(formula)}<table><thead>{_row('th', _HEADINGS)}</thead>"
            f"<tbody>{''.join(rows)}</tbody></table>"
        )


def _row(tag: str, cells: Iterable[Any]) -> str:
    return f"<tr>{''.join(f'<{tag}>{html.escape(str(cell))}</{tag}>' for cell in cells)}</tr>"


def _to_precision(value: float, sd: float) -> str:
    """Return `value` to the second digit of `sd`."""
    powers = [int(f"{number:e}".partition("e")[2]) for number in (value or sd, sd)]
    digits = min(max(powers[0] - powers[1] + 2, 1), 17)
    rounded = float(f"{value:.{digits}g}")
    return f"{rounded:.0f}" if 10 <= sd < 1e6 else f"{rounded:#.{digits}g}".replace(".e", "e")
