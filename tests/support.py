"""What the Python tests share. Each takes the binary, and then any words of the names of the tests to run."""

import io
import os
import re
import shutil
import subprocess
import sys
import tempfile
import traceback
from collections.abc import Callable
from pathlib import Path

import numpy as np
from PIL import Image, ImageFilter

ROOT = Path(__file__).resolve().parent.parent
BINARY = Path(sys.argv[1]).resolve()
GALLERY = sorted(path for path in (ROOT / "specs").iterdir() if path.suffix in (".yaml", ".json"))
assert GALLERY


def isopleth(*arguments: str | Path, spec: str = "", status: int = 0) -> bytes:
    """Runs in `specs/`, so that a spec on standard input finds the gallery's data."""
    done = subprocess.run(
        [BINARY, *arguments], input=spec.encode(), capture_output=True, cwd=ROOT / "specs", check=False
    )
    assert done.returncode == status, (arguments, done.returncode, done.stderr.decode())
    return done.stdout


def render(spec: str | Path, file_format: str, *flags: str | Path) -> bytes:
    """Draws a spec's file or its text."""
    name, text = (spec, "") if isinstance(spec, Path) else ("-", spec)
    return isopleth("render", name, "-o", "-", "--format", file_format, "--strict", *flags, spec=text)


def blocks(page: str, language: str, heading: str = "") -> list[str]:
    """The fenced blocks in a language on a page of the manual, or in one of its sections."""
    text = (ROOT / page).read_text()
    if heading:
        text = text.split(f"\n## {heading}\n")[1].split("\n## ")[0]
    fences = re.findall(r"^(`{3,})(\w*)\n(.*?)^\1$", text, re.MULTILINE | re.DOTALL)
    return [body for _, name, body in fences if name == language]


def shell(script: str, folder: Path, status: int = 0, **variables: str) -> str:
    """Runs a script with the binary on the path as `isopleth`, and gives all that it printed."""
    with tempfile.TemporaryDirectory() as programs:
        (Path(programs) / "isopleth").symlink_to(BINARY)
        environment = {**os.environ, "PATH": programs + os.pathsep + os.environ["PATH"], **variables}
        command = ["bash", "-eo", "pipefail", "-c", script]
        done = subprocess.run(
            command, cwd=folder, env=environment, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, check=False
        )
    assert done.returncode == status, (script, done.returncode, done.stdout.decode())
    return done.stdout.decode()


def commands(block: str) -> str:
    """The lines of a `console` block that are typed."""
    typed = [line[2:] for line in block.splitlines() if line.startswith("$ ")]
    assert typed
    return "\n".join(typed)


def write(path: Path, text: str) -> Path:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)
    return path


def replace(path: Path, old: str, new: str) -> None:
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def copy_volcano(folder: Path) -> Path:
    """Puts one spec and its data in a folder."""
    (folder / "data").mkdir(parents=True, exist_ok=True)
    shutil.copy(ROOT / "specs/data/volcano.json", folder / "data")
    return Path(shutil.copy(ROOT / "specs/volcano.yaml", folder))


def picture(file: bytes) -> Image.Image:
    return Image.open(io.BytesIO(file)).convert("RGB")


def difference(a: Image.Image, b: Image.Image, blur: float) -> tuple[float, float]:
    """The mean and the greatest difference out of 255, after a blur that evens out two ways of smoothing edges."""
    assert abs(a.width - b.width) <= 2 and abs(a.height - b.height) <= 2, (a.size, b.size)
    # The last row and column may be covered only in part.
    area = (0, 0, min(a.width, b.width) - 2, min(a.height, b.height) - 2)
    first, second = (np.asarray(image.crop(area).filter(ImageFilter.GaussianBlur(blur)), np.int16) for image in (a, b))
    gaps = np.abs(first - second)
    return float(gaps.mean()), float(gaps.max())


def run(*tests: Callable[[Path], None]) -> None:
    """Runs each test in an empty folder of its own."""
    chosen = [test for test in tests if all(word in test.__name__ for word in sys.argv[2:])]
    failures = 0
    for test in chosen:
        with tempfile.TemporaryDirectory() as folder:
            try:
                test(Path(folder))
                print(f"ok      {test.__name__}", flush=True)
            except Exception:  # noqa: BLE001
                failures += 1
                print(f"FAILED  {test.__name__}\n{traceback.format_exc()}", flush=True)
    sys.exit(1 if failures or not chosen else 0)
