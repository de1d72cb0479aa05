"""Processor time and peak memory. Processor time suffers least from other work on the machine."""

import json
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from mclab.estimate import collect_warnings


def timed(call: Callable[[], Any]) -> tuple[float, Any]:
    """Return the processor seconds of a call, and its result. Short runs may warn, unheard."""
    with collect_warnings():
        started = time.process_time()
        result = call()
        return time.process_time() - started, result


def best_times(*calls: Callable[[], Any], repeats: int = 5) -> list[float]:
    """Return the least time of each call. They take turns, so that a busy spell hits them all."""
    rounds = [[timed(call)[0] for call in calls] for _ in range(repeats)]
    return [min(times) for times in zip(*rounds, strict=True)]


def peak_megabytes() -> float:
    """Return the most memory that this process has held so far."""
    if sys.platform == "linux":  # There, `resource` starts from the peak of the parent process.
        return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) * 1024 / 1e6
    if sys.platform == "darwin":
        import resource

        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
    import psutil

    return psutil.Process().memory_info().peak_wset / 1e6


def in_new_process(setup: str, *calls: str) -> list[list[float]]:
    """Run `setup` and then the `calls`; return the seconds of each, and the peak MB after it."""
    lines = [f"print([timed(lambda: {call})[0], peak_megabytes()])" for call in calls]
    code = "\n".join(["from benchmarks.timing import peak_megabytes, timed", setup, *lines])
    root = Path(__file__).parent.parent
    done = subprocess.run([sys.executable, "-c", code], cwd=root, capture_output=True, text=True)
    if done.returncode:
        last_line = done.stderr.strip().rpartition("\n")[2]
        raise RuntimeError(last_line or f"the process ended with the status {done.returncode}")
    return [json.loads(line) for line in done.stdout.splitlines()]
