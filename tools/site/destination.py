"""Putting a built site in its folder, without harm to any file that the build did not make."""

import shutil
from pathlib import Path

# Lists the files that a build wrote. Only those are ever replaced or removed.
RECORD = ".mclab-site"


def own_files(folder: Path) -> set[str]:
    """Return the files that earlier builds wrote; refuse a folder that is someone else's."""
    if (folder / RECORD).is_file():
        return set((folder / RECORD).read_text(encoding="utf-8").splitlines())
    if folder.exists() and not folder.is_dir():
        raise NotADirectoryError(f"{folder} is a file; the site needs a folder")
    if folder.exists() and any(folder.iterdir()):
        raise FileExistsError(
            f"{folder} is not empty, and this command did not make it. Name a new folder."
        )
    return set()


def install(built: Path, folder: Path) -> None:
    """Replace the site in `folder` by the one in `built`. Added files, such as .git, stay."""
    own, present, new = own_files(folder), _files(folder), _files(built)
    if taken := sorted(name for name in new - own if (folder / name).exists()):
        raise FileExistsError(
            f"{folder / taken[0]} is in the way, and this command did not make it. Move it."
        )
    folder.mkdir(parents=True, exist_ok=True)
    _record(folder, own | new)  # First, so that the next build can clear up an interrupted one.
    for name in own & present:
        (folder / name).unlink()
    for name in new:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(built / name, folder / name)
    _record(folder, new)


def _files(folder: Path) -> set[str]:
    return {path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()}


def _record(folder: Path, names: set[str]) -> None:
    (folder / RECORD).write_text("".join(f"{name}\n" for name in sorted(names)), encoding="utf-8")
