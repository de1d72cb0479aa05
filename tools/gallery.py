"""Copy the stills that the README shows from the saved lessons into docs/gallery.

    uv run python -m tools.gallery

A picture named 13-magnet.png is the still of the explorer `magnet` in lecture 13.
"""

import base64
import re
from pathlib import Path

from tools import lessons

ROOT = Path(__file__).resolve().parent.parent


def stills() -> dict[Path, bytes]:
    """Return the content that each picture of the README's gallery should have."""
    readme, found = (ROOT / "README.md").read_text(encoding="utf-8"), {}
    for place, number, name in re.findall(r"(docs/gallery/(\d\d)-(\w+)\.png)", readme):
        (lesson,) = ROOT.glob(f"notebooks/{number}_*.ipynb")
        (cell,) = (c for c in lessons.cells(lesson, "explorer") if f"def {name}(" in c["source"])
        (data,) = (output["data"] for output in cell["outputs"] if "data" in output)
        found[ROOT / place] = base64.b64decode(data["image/png"])
    return found


if __name__ == "__main__":
    for path, png in stills().items():
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(png)
