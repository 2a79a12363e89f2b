"""Times `isopleth build` on typical specs beside one warm Node process that draws them with Observable Plot.

usage: python benches/build.py BINARY [--specs N] [--keep DIR]    needs Node.js and npm
"""

import argparse
import json
import shutil
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from peers import time_plot

Spec = dict[str, Any]

DATA = Path(__file__).resolve().parent.parent / "specs/data"
SCHEMES = ["viridis", "magma", "turbo", "ylgnbu", "cividis", "blues", "plasma"]
FRAME = {"mark": "frame"}
LAND = {"mark": "geo", "data": {"builtin": "land"}, "strokeWidth": 0.6}
VOLCANO: Spec = {"data": "data/volcano.json"}
RAIN: Spec = {"data": "data/annual-precip.json", "x1": -180, "x2": 180, "y1": 87, "y2": -81}
SPOTS = {"data": "data/volcano-spots.csv", "x": "x", "y": "y"}
PENGUINS = {"data": "data/penguins.csv", "x": "flipper_length_mm", "y": "body_mass_g"}
AIRPORTS = {"data": "data/airports.csv", "x": "longitude", "y": "latitude"}


def grid_raster(n: int) -> Spec:
    grid = [VOLCANO, RAIN][n % 2]
    return {"color": {"legend": True}, "marks": [{"mark": "raster", **grid}, FRAME]}


def grid_contours(n: int) -> Spec:
    lines = {"mark": "contour", **VOLCANO, "interval": 4 + n % 7, "stroke": "white"}
    return {"marks": [{"mark": "raster", **VOLCANO}, lines, FRAME]}


def formula_raster(n: int) -> Spec:
    wave = {"expr": f"sin(x * {1 + n / 10}) * cos(y) + hypot(x, y) / 10"}
    return {"marks": [{"mark": "raster", "fill": wave, "x1": -6, "x2": 6, "y1": -4, "y2": 4}, FRAME]}


def formula_contours(n: int) -> Spec:
    hill = {"expr": f"const r = hypot(x - {n / 20}, y); exp(-r * r / 8) * cos(2 * r) + x / 10"}
    return {"marks": [{"mark": "contour", "fill": hill, "x1": -6, "x2": 6, "y1": -4, "y2": 4}]}


def samples_raster(n: int) -> Spec:
    method = ["nearest", "barycentric", "random-walk"][n % 3]
    field = {"mark": "raster", **SPOTS, "fill": "height", "interpolate": method}
    return {"color": {"legend": True}, "marks": [field, {"mark": "dot", **SPOTS, "r": 1.5}]}


def samples_contours(n: int) -> Spec:
    field = {"mark": "contour", **SPOTS, "fill": "height", "interpolate": "barycentric", "blur": 1 + n % 4}
    return {"marks": [field, FRAME]}


def density(n: int) -> Spec:
    field = {"mark": "density", **PENGUINS, "fill": "density", "bandwidth": 10 + n}
    return {"inset": 20, "marks": [field, {"mark": "dot", **PENGUINS, "r": 1.5}]}


def dots(n: int) -> Spec:
    days = {"data": "data/seattle-weather.csv", "x": "temp_min", "y": "temp_max", "stroke": "wind", "r": 2 + n % 3}
    return {"grid": True, "color": {"legend": True}, "marks": [{"mark": "dot", **days}]}


def world_map(n: int) -> Spec:
    projection = {"type": ["equal-earth", "equirectangular", "orthographic"][n % 3], "rotate": [-9 * n, 0]}
    field = {"mark": "raster", **RAIN, "interpolate": "barycentric", "clip": "sphere"}
    return {"projection": projection, "color": {"type": "sqrt"}, "marks": [field, LAND, {"mark": "sphere"}]}


def density_map(n: int) -> Spec:
    field = {"mark": "density", **AIRPORTS, "fill": "density", "bandwidth": 8 + n % 8}
    return {"projection": "albers", "marks": [field, LAND, {"mark": "dot", **AIRPORTS, "r": 0.7, "fill": "black"}]}


KINDS: list[Callable[[int], Spec]] = [
    grid_raster,
    grid_contours,
    formula_raster,
    formula_contours,
    samples_raster,
    samples_contours,
    density,
    dots,
    world_map,
    density_map,
]


def write_specs(folder: Path, count: int) -> list[Path]:
    """The kinds take turns, and no two specs have the same size and options."""
    shutil.copytree(DATA, folder / "data")
    paths = []
    for index in range(count):
        n, kind = index // len(KINDS), KINDS[index % len(KINDS)]
        spec = {"title": f"Figure {index + 1}", "width": 560 + 8 * (n % 21), **kind(n)}
        spec["color"] = {"scheme": SCHEMES[index % len(SCHEMES)], **spec.get("color", {})}
        paths.append(folder / f"{kind.__name__}-{n}.json")
        paths[-1].write_text(json.dumps(spec))
    return paths


def time_build(binary: str, specs: Path, output: Path, afresh: bool) -> float:
    if afresh:
        shutil.rmtree(output, ignore_errors=True)
    start = time.perf_counter()
    # A spec with a warning is never passed over, so one would spoil the time of the rebuild.
    done = subprocess.run(
        [binary, "build", specs, "-o", output, "--strict"], capture_output=True, text=True, check=False
    )
    seconds = time.perf_counter() - start
    assert done.returncode == 0, done.stderr
    return seconds


def compare(binary: str, folder: Path, count: int) -> None:
    specs, output = write_specs(folder / "specs", count), folder / "isopleth"
    full, again = (
        min(time_build(binary, folder / "specs", output, afresh) for _ in range(5)) for afresh in (True, False)
    )
    assert len(list(output.glob("*.svg"))) == count
    theirs = time_plot(specs, folder / "plot")
    for index, kind in enumerate(KINDS[:count]):
        times = theirs[index :: len(KINDS)]
        print(f"  {kind.__name__}: Plot takes {1000 * sum(times) / len(times):.0f} ms a spec")
    print(f"{count} specs: {sum(theirs) / full:.1f}x Plot ({full:.3f} s against {sum(theirs):.2f} s)")
    print(f"rebuild with nothing changed: {again / full:.1%} of the full build ({again:.4f} s)")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("binary")
    parser.add_argument("--specs", type=int, default=200, metavar="N", help="how many specs to draw")
    parser.add_argument("--keep", type=Path, metavar="DIR", help="a new folder for the specs and both sets of figures")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        compare(arguments.binary, arguments.keep or Path(scratch), arguments.specs)


if __name__ == "__main__":
    main()
