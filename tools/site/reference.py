"""The pages of the API reference, written from what the package holds.

Each subpackage and top-level module has a page, with the names in its `__all__`. Whatever else
its modules define without a leading underscore goes on a second page, of inner modules.
"""

import ast
import importlib
import inspect
import pkgutil
from collections.abc import Iterator
from pathlib import Path
from types import ModuleType

import mclab

# The checks hold the answers to the exercises, and are reached only through `lab.check`.
LEFT_OUT = {"mclab.lab.exercises"}
LONGEST_VALUE = 400  # characters


def write_pages(source: Path) -> list[str]:
    """Write the reference into `source`/api, and return the pages that head it."""
    (source / "api").mkdir()
    seen: set[object] = set()
    pages = {"mclab": _module(mclab, "=", seen)}
    for module in _children(mclab):
        pages |= _pages(module, seen)
    for name, text in pages.items():
        (source / "api" / f"{name}.rst").write_text(text, encoding="utf-8")
    return [f"api/{name}" for name in pages if name.count(".") <= 1 and "-" not in name]


def _children(package: ModuleType) -> Iterator[ModuleType]:
    for found in pkgutil.iter_modules(getattr(package, "__path__", []), f"{package.__name__}."):
        if "._" not in found.name and found.name not in LEFT_OUT:
            yield importlib.import_module(found.name)


def _pages(module: ModuleType, seen: set[object]) -> dict[str, str]:
    """Return the page of a module, and those below it, by their file names."""
    name, text = module.__name__, _module(module, "=", seen)
    below: dict[str, str] = {}
    links, sections = [], ""
    for child in _children(module):
        if hasattr(child, "__path__"):
            below |= _pages(child, seen)
            links.append(child.__name__)
        else:
            sections += _module(child, "-", seen, unless_empty=hasattr(module, "__all__"))
    if not hasattr(module, "__all__"):  # As in `models`, the modules themselves are the offer.
        text += sections
    elif sections:
        title = f"Inner modules of {name}"
        lead = f"What :mod:`{name}` does not export. Import it from the module that is named."
        below[f"{name}-inner"] = f"{title}\n{'=' * len(title)}\n\n{lead}\n\n{sections}"
        links.append(f"{name}-inner")
    if links:
        text += ".. toctree::\n   :titlesonly:\n\n" + "".join(f"   {link}\n" for link in links)
    return {name: text} | below


def _module(module: ModuleType, rule: str, seen: set[object], unless_empty: bool = False) -> str:
    """Describe a module, and those of its names that no earlier page has."""
    entries = []
    for name in public_names(module):
        thing = getattr(module, name)
        defined = inspect.isclass(thing) or inspect.isroutine(inspect.unwrap(thing))
        key = thing if defined else (name, id(thing))  # A constant may be unhashable.
        if key in seen or inspect.ismodule(thing):
            continue
        seen.add(key)
        if inspect.isclass(thing):
            entries.append(f".. autoclass:: {name}\n   :members:\n   :undoc-members:")
        elif defined:
            entries.append(f".. autofunction:: {name}")
        else:
            entries.append(f".. py:data:: {name}\n\n   {_value(thing)}")
    if unless_empty and not entries:
        return ""
    title = module.__name__
    return "\n\n".join([f"{title}\n{rule * len(title)}", f".. automodule:: {title}", *entries, ""])


def public_names(module: ModuleType) -> list[str]:
    """Return `__all__` by the alphabet, or else the module's own definitions and constants."""
    if hasattr(module, "__all__"):
        return sorted(module.__all__, key=lambda name: (name.isupper(), name.lower()))
    names = []
    for statement in ast.parse(inspect.getsource(module)).body:
        if isinstance(statement, ast.FunctionDef | ast.ClassDef):
            names.append(statement.name)
        elif isinstance(statement, ast.Assign | ast.AnnAssign):
            stored = (node for node in ast.walk(statement) if isinstance(node, ast.Name))
            names += [n.id for n in stored if isinstance(n.ctx, ast.Store) and n.id.isupper()]
    return [name for name in names if not name.startswith("_") and hasattr(module, name)]


def _value(thing: object) -> str:
    """Show a constant, unless it is long or holds more than literals, such as a path."""
    options = [("", thing)]
    if isinstance(thing, dict):
        options.append(("A dict with the keys ", list(thing)))
    for lead, shown in options:
        try:
            ast.literal_eval(text := repr(shown))
        except (SyntaxError, ValueError):
            continue
        if len(text) <= LONGEST_VALUE:
            return f"{lead}``{text}``"
    return f"Of the type ``{type(thing).__name__}``."
