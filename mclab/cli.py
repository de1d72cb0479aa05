"""The `mclab` command."""

import argparse
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from mclab import __version__, course

DEFAULT_FOLDER = "mclab-lessons"


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line, and return its exit status."""
    words = list(sys.argv[1:] if argv is None else argv)
    cut = words.index("--") if words[:1] == ["start"] and "--" in words else len(words)
    arguments = _parser().parse_args(words[:cut])
    if arguments.command == "warm":
        print("Warming the caches. The first time, this can take a minute.", flush=True)
        from mclab.warm import warm

        return 0 if warm() else 1
    folder = Path(arguments.folder or _default_folder()).expanduser()
    try:
        copies = course.copy_lessons(folder, solutions=not arguments.no_solutions)
    except OSError as error:
        print(f"mclab: cannot copy the lessons to {folder}: {error}", file=sys.stderr)
        return 1
    _report(folder, copies)
    if arguments.command == "start":
        from jupyterlab.labapp import LabApp

        LabApp.launch_instance(jupyterlab_options(folder, words[cut + 1 :]))
    return 0


def jupyterlab_options(folder: Path, own: Sequence[str] = ()) -> list[str]:
    """Return JupyterLab's arguments. It keeps its token, and listens on this machine only.

    An option among the user's `own` replaces ours, since JupyterLab refuses to get one twice.
    """
    ours = {
        ("ip",): "--ServerApp.ip=127.0.0.1",
        ("root_dir", "notebook_dir"): f"--ServerApp.root_dir={folder.resolve()}",
        ("default_url",): f"--LabApp.default_url=/lab/tree/{course.FIRST_LESSON}",
    }
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        ours["allow_root",] = "--allow-root"
    flags = (word.partition("=")[0] for word in own if word.startswith("-"))
    given = {flag.lstrip("-").rpartition(".")[2].replace("-", "_") for flag in flags}
    return [option for names, option in ours.items() if given.isdisjoint(names)] + list(own)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser("mclab", description="A course on Monte Carlo methods.")
    parser.add_argument("--version", action="version", version=f"mclab {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)
    start = commands.add_parser(
        "start",
        help="copy the lessons that DIR lacks, then open JupyterLab on the first",
        usage="mclab start [DIR] [-- JUPYTERLAB_OPTIONS]",
        prog="mclab start",
    )
    start.add_argument(
        "folder",
        nargs="?",
        metavar="DIR",
        help=f"default: this folder if it holds lessons, else ./{DEFAULT_FOLDER}",
    )
    start.set_defaults(no_solutions=False)
    copy = commands.add_parser("copy", help="only copy the lessons that DIR lacks")
    copy.add_argument("folder", metavar="DIR")
    copy.add_argument("--no-solutions", action="store_true", help="leave the solutions out")
    commands.add_parser("warm", help="compile the fast code now, so that no lesson waits for it")
    return parser


def _default_folder() -> str:
    return "." if Path(course.FIRST_LESSON).exists() else DEFAULT_FOLDER


def _report(folder: Path, copies: list[course.Copy]) -> None:
    new = sum(copy.status == "copied" for copy in copies)
    print(f"Lessons in {folder.resolve()}: {new} copied, {len(copies) - new} there already.")
    differing = [copy.path.name for copy in copies if copy.status == "differs"]
    for name in differing:
        print(f"  {name} differs from the shipped lesson; your copy is kept.")
    if differing:
        print("To get a shipped lesson again, rename your copy and repeat this command.")
    sys.stdout.flush()
