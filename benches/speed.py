"""Times isopleth as a whole process beside each peer's warm time, and shows how its time and memory grow.

Needs Node.js and npm, and the packages in benches/requirements.txt.
"""

import argparse
import json
import subprocess
import tempfile
from pathlib import Path

from peers import time_plot
from timing import best, peak_megabytes
from workloads import WORKLOADS, Job


def measure(binary: str, job: Job, folder: Path) -> tuple[float, float]:
    """Seconds and megabytes."""
    (folder / "spec.json").write_text(json.dumps(job.spec))
    command = [binary, "render", str(folder / "spec.json"), "--format", job.output]
    return best(lambda: subprocess.run(command, check=True), 5), peak_megabytes(command)


def time_peer(job: Job, folder: Path, is_quick: bool) -> tuple[str, float]:
    if job.peer:
        return job.peer[0], best(job.peer[1], 2)
    return "Plot", time_plot([folder / "spec.json"], folder / "plot", runs=5 if is_quick else 1)[0]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary")
    parser.add_argument("workloads", nargs="*", help=f"any of {', '.join(WORKLOADS)}; by default all")
    parser.add_argument("--alone", action="store_true", help="leave out the peers")
    parser.add_argument("--share", type=float, default=1, help="of the full size; 10 gives density a billion rows")
    arguments = parser.parse_args()
    print(f"{'':12}{'seconds':>9}{'MB':>6}{'time of a tenth':>17}{'its memory':>12}  peer")
    for name in arguments.workloads or WORKLOADS:
        with tempfile.TemporaryDirectory() as whole, tempfile.TemporaryDirectory() as tenth:
            job = WORKLOADS[name](Path(whole), arguments.share)
            seconds, megabytes = measure(arguments.binary, job, Path(whole))
            less = measure(arguments.binary, WORKLOADS[name](Path(tenth), arguments.share / 10), Path(tenth))
            row = f"{name:12}{seconds:9.4f}{megabytes:6.0f}{f'1/{seconds / less[0]:.1f}':>17}{less[1]:12.0f}"
            if not arguments.alone:
                peer, theirs = time_peer(job, Path(whole), seconds < 0.05)
                row += f"  {theirs / seconds:.1f}x {peer} ({theirs:.3f} s)"
            print(row, flush=True)


if __name__ == "__main__":
    main()
