"""The guides' examples work as plain scripts, and their tables and pictures are true."""

import re
import subprocess
import sys
from pathlib import Path

from mclab import course
from tools import gallery

GUIDE = (Path(__file__).parent.parent / "docs" / "instructors.md").read_text(encoding="utf-8")


def test_the_examples_run_in_a_plain_script_and_name_their_slips(tmp_path):
    script = "\n".join(re.findall(r"```python\n(.*?)```", GUIDE, re.DOTALL))
    (tmp_path / "grader.py").write_text(script + "print(largest.failure)\n", encoding="utf-8")
    run = subprocess.run(
        [sys.executable, "grader.py"], cwd=tmp_path, capture_output=True, text=True, check=True
    )
    graded, own, failure = run.stdout.splitlines()
    assert graded.startswith("False not yet") and "not multiplied by the width" in graded
    assert own.startswith("Not yet") and "the smallest is taken" in own
    assert failure == "None"


def test_every_lecture_has_a_demonstration_that_exists():
    rows = dict(re.findall(r"^\| (\d\d) .*\| `(\w+)`:", GUIDE, re.MULTILINE))
    for lesson in course.lessons()[1:]:
        assert f"def {rows[lesson.name[:2]]}(" in lesson.read_text(encoding="utf-8")


def test_the_gallery_shows_the_saved_stills():
    stills = gallery.stills()
    assert stills.keys() == set((gallery.ROOT / "docs" / "gallery").iterdir())
    for path, png in stills.items():
        assert path.read_bytes() == png, f"{path.name} is stale: run python -m tools.gallery"


def test_the_readme_leads_to_every_lesson_and_page():
    readme = (gallery.ROOT / "README.md").read_text(encoding="utf-8")
    for path in [*gallery.ROOT.glob("notebooks/*.ipynb"), *gallery.ROOT.glob("docs/*.md")]:
        assert f"]({path.relative_to(gallery.ROOT).as_posix()})" in readme
