"""One repeat of an experiment, and what it sends home if it ran in another process."""

import copy
import functools
import traceback
import uuid
import warnings
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from mclab._progress import report_to
from mclab.estimate import ReliabilityWarning, _collector, collect_warnings

THIS_PROCESS = uuid.uuid4().hex


class Outcome(NamedTuple):
    """A repeat's result, its reliability warnings, and whether it drew from its own stream."""

    result: Any
    messages: list[str]
    drew: bool


class Failure:
    """An exception, which keeps its traceback as a note when it is sent between processes."""

    def __init__(self, error: BaseException, frames: list[Any] | None = None) -> None:
        self.error = error
        if frames:  # Formatted on arrival, since only the notebook knows the text of its cells.
            error.add_note("In the worker:\n" + "".join(traceback.format_list(frames)).rstrip())

    def __reduce__(self) -> tuple[Any, ...]:
        stack = traceback.extract_tb(self.error.__traceback__)[1:]
        frames = [(frame.filename, frame.lineno, frame.name, frame.line or None) for frame in stack]
        with suppress(Exception):  # Not every exception can be rebuilt from its arguments.
            if str(twin := copy.deepcopy(self.error)) == str(self.error):
                return Failure, (twin, frames)
        return Failure, (RuntimeError(f"{type(self.error).__name__}: {self.error}"), frames)


def repeat_once(
    experiment: Callable[[np.random.Generator], Any], stream: np.random.Generator, caller: str
) -> Outcome | Failure:
    """Run `experiment(stream)` for the process `caller`, with no progress bar of its own."""
    if caller != THIS_PROCESS:
        _collect_plain_warnings_too()
    before = _position(stream)
    with collect_warnings() as messages, report_to(lambda fraction: None):
        try:
            result = experiment(stream)
        except Exception as error:
            return Failure(error)
    return Outcome(result, messages, _position(stream) != before)


def _position(stream: np.random.Generator) -> tuple[str, int]:
    bits: Any = stream.bit_generator
    return str(bits.state), bits.seed_seq.n_children_spawned


@functools.cache
def _collect_plain_warnings_too() -> None:
    """Make a worker collect a user's own `warnings.warn(..., ReliabilityWarning)` as well.

    This is done once and for good, since `catch_warnings` is not safe among a worker's threads.
    """
    show = warnings.showwarning

    def collect(message: Any, category: type[Warning], *rest: Any, **options: Any) -> None:
        if issubclass(category, ReliabilityWarning) and (messages := _collector.get()) is not None:
            messages.append(str(message))
        else:
            show(message, category, *rest, **options)

    warnings.showwarning = collect
    warnings.simplefilter("always", ReliabilityWarning)
