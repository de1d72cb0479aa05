"""Many repeats of one experiment, each on a stream of its own, on any number of cores."""

import re
from collections import defaultdict
from collections.abc import Callable, Generator
from contextlib import suppress
from typing import Any, TypeVar

import joblib
import numpy as np

from mclab._inputs import Seed, count, number, random_source, refuse_if_huge
from mclab._progress import chunks
from mclab._repeat_once import THIS_PROCESS, Failure, repeat_once
from mclab.estimate import warn_unreliable

Result = TypeVar("Result")


def replicate(
    experiment: Callable[[np.random.Generator], Result],
    n: float,
    *,
    rng: Seed = None,
    n_jobs: int | None = None,
) -> list[Result]:
    """Return the list `[experiment(stream) for stream in rng.spawn(n)]`, from `n_jobs` cores.

    A stream belongs to a repeat, not to a worker, so the results do not depend on who ran what.

    Parameters
    ----------
    experiment
        A function that takes all its random numbers from the generator that it is given.
    n_jobs
        The number of processes, or -1 for one on each core. The default is this process alone,
        or whatever `joblib.parallel_config` has chosen, such as a Dask cluster.

    Notes
    -----
    The first repeat that raises ends the run, and its exception says which repeat it was.
    Each kind of `ReliabilityWarning` is given once, with the number of repeats that gave it.

    Examples
    --------
    >>> throws = replicate(lambda rng: rng.integers(1, 7), 5, rng=1)
    >>> throws == [stream.integers(1, 7) for stream in np.random.default_rng(1).spawn(5)]
    True
    """
    if not callable(experiment):
        raise TypeError(
            f"experiment must be a function of rng, not {type(experiment).__name__}: "
            "pass the function itself, without calling it"
        )
    n, source = count("n", n), random_source(rng)
    refuse_if_huge(f"{n:,} repeats", n, bytes_each=32)
    # By default joblib would hand large arrays to the workers as read-only files.
    parallel = joblib.Parallel(_workers(n_jobs, n), return_as="generator", max_nbytes=None)
    task, first_child = joblib.delayed(repeat_once), _children(source)
    outcomes = parallel(task(experiment, source.spawn(1)[0], THIS_PROCESS) for _ in range(n))

    results, drew = [], False
    warned: dict[str, dict[int, str]] = defaultdict(dict)  # kind of warning -> repeat -> message
    try:
        for i, _ in enumerate(chunks(n, unit="repeats")):
            outcome = next(outcomes)
            if isinstance(outcome, Failure):
                outcome.error.add_note(_how_to_rerun(i, n, source, first_child + i))
                raise outcome.error
            results.append(outcome.result)
            drew |= outcome.drew
            for message in outcome.messages:
                warned[re.sub(r"-?\d[\d.,e+-]*", "", message)].setdefault(i, message)
        next(outcomes, None)  # Lets joblib finish, and keep its workers for the next call.
    finally:
        _cancel(outcomes)

    for messages in warned.values():
        first = min(messages)
        warn_unreliable(
            f"{len(messages):,} of {n:,} repeats warned. Repeat {first}: {messages[first]}"
        )
    if not drew:
        warn_unreliable(
            "The experiment never drew from the rng that it was given. Workers get copies of any "
            "other generator, and may repeat each other's numbers: pass rng to every random call."
        )
    return results


def _workers(n_jobs: int | None, n: int) -> int | None:
    if n_jobs is None:
        return None
    if number("n_jobs", n_jobs) == 0 or n_jobs % 1:
        raise ValueError(f"n_jobs must be a number of processes, or -1 for all cores, not {n_jobs}")
    return min(int(n_jobs), n)


def _children(source: np.random.Generator) -> int:
    """Return how many streams `source` has spawned so far."""
    seeds = source.bit_generator.seed_seq
    if not isinstance(seeds, np.random.SeedSequence):
        raise TypeError("rng cannot spawn streams: pass a seed, or np.random.default_rng(seed)")
    return seeds.n_children_spawned


def _how_to_rerun(i: int, n: int, source: Any, child: int) -> str:
    bits = source.bit_generator
    entropy, key = np.asarray(bits.seed_seq.entropy, object).tolist(), bits.seed_seq.spawn_key
    seed = f"np.random.SeedSequence({entropy}, spawn_key={(*key, child)})"
    if not isinstance(bits, np.random.PCG64):
        seed = f"np.random.{type(bits).__name__}({seed})"
    return (
        f"Repeat {i} of {n:,} failed, counting from 0. To run it alone, call the experiment with\n"
        f"np.random.default_rng({seed})"
    )


class _CancelledError(Exception):
    """Stops joblib's workers. Merely closing its generator would add a warning of lost work."""


def _cancel(outcomes: Generator[Any, None, None]) -> None:
    with suppress(_CancelledError):
        outcomes.throw(_CancelledError())
