"""What the benchmarks measure."""

import subprocess
import sys
import time
from collections.abc import Callable

# A child's peak memory starts at its parent's, so a small process has to start it.
PEAK = (
    "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True);"
    "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
)


def best(run: Callable[[], object], runs: int) -> float:
    times = []
    for _ in range(runs):
        start = time.perf_counter()
        run()
        times.append(time.perf_counter() - start)
    return min(times)


def peak_megabytes(command: list[str]) -> float:
    return int(subprocess.check_output([sys.executable, "-S", "-c", PEAK, *command])) * 1024 / 1e6
