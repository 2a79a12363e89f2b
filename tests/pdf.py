"""Opens our PDFs with qpdf and Poppler. Usage: pdf.py BINARY [WORD...]"""

import subprocess
from pathlib import Path

from PIL import Image
from support import GALLERY, ROOT, difference, picture, render, run

SCALE = 3
VOLCANO = ROOT / "specs/volcano.yaml"


def tool(*command: str | Path) -> bytes:
    """Poppler reports a damaged file only by what it prints."""
    done = subprocess.run(command, capture_output=True, check=False)
    assert done.returncode == 0 and not done.stderr, (command, done.stdout[:1000], done.stderr)
    return done.stdout


def pdf(folder: Path, spec: str | Path, *flags: str | Path) -> Path:
    path = folder / "figure.pdf"
    path.write_bytes(render(spec, "pdf", *flags))
    tool("qpdf", "--check", path)
    return path


def printed(path: Path) -> Image.Image:
    return picture(tool("pdftocairo", "-png", "-singlefile", "-r", str(96 * SCALE), path, "-"))


def png(spec: str | Path, *flags: str | Path) -> Image.Image:
    return picture(render(spec, "png", f"--scale={SCALE}", *flags))


def is_alike(a: Image.Image, b: Image.Image) -> bool:
    mean, greatest = difference(a, b, blur=1.5 * SCALE)
    return mean < 1.5 and greatest < 32


def text(path: Path) -> str:
    return tool("pdftotext", path, "-").decode()


def fonts(path: Path) -> list[str]:
    """The names of the fonts, each of which must be an embedded subset that maps back to Unicode."""
    rows = [line.split() for line in tool("pdffonts", path).decode().splitlines()[2:]]
    assert all(row[-5:-2] == ["yes"] * 3 for row in rows), rows
    return [row[0].partition("+")[2] for row in rows]


def the_gallery_is_sound_and_looks_like_its_pngs(folder: Path) -> None:
    unlike = []
    for spec in GALLERY:
        path = pdf(folder, spec)
        assert fonts(path), spec.name
        if not is_alike(printed(path), png(spec)):
            unlike.append(spec.name)
    assert not unlike, unlike


def the_comparison_sees_small_faults(folder: Path) -> None:
    spec, expected = VOLCANO.read_text(), png(VOLCANO)
    for old, new in [("(m)", ""), ("{mark: frame}", "{mark: frame, opacity: 0}"), ("interval: 10", "interval: 20")]:
        assert not is_alike(printed(pdf(folder, spec.replace(old, new))), expected), old


def the_dark_theme_is_kept(folder: Path) -> None:
    assert is_alike(printed(pdf(folder, VOLCANO, "--theme=dark")), png(VOLCANO, "--theme=dark"))


def text_can_be_selected(folder: Path) -> None:
    found = text(pdf(folder, VOLCANO))
    assert "Maungawhau" in found and "Elevation (m)" in found and {"10", "80", "140"} <= set(found.split()), found
    title = "Office Ωμέγα Привет −1 °C"
    assert title in text(pdf(folder, f"title: {title}\nmarks: [{{mark: frame}}]"))


def shapes_stay_vectors(folder: Path) -> None:
    for name, count in (("keeling", 0), ("volcano", 2)):
        rows = tool("pdfimages", "-list", pdf(folder, ROOT / f"specs/{name}.yaml")).decode().splitlines()[2:]
        assert sum(row.split()[2] == "image" for row in rows) == count, rows


def text_as_paths_needs_no_font(folder: Path) -> None:
    path = pdf(folder, VOLCANO, "--text=paths")
    assert not fonts(path) and not text(path).strip()
    assert is_alike(printed(path), png(VOLCANO))


def a_users_font_leads_and_others_fill_in(folder: Path) -> None:
    serif, sans = (tool("fc-match", "-f", "%{file}", f"DejaVu {name}").decode() for name in ("Serif", "Sans"))
    # Of these two and Inter, only DejaVu Sans has a snowman, so it sets that line.
    spec, flags = (
        "subtitle: Snow ☃ depth\ncaption: Plain\nheight: 100\nmarks: [{mark: frame}]",
        ["--font", serif, "--font", sans],
    )
    path = pdf(folder, spec, *flags)
    assert sorted(fonts(path)) == ["DejaVuSans", "DejaVuSerif"], fonts(path)
    assert text(path).split() == ["Snow", "☃", "depth", "Plain"]
    assert is_alike(printed(path), png(spec, *flags))
    assert path.stat().st_size < Path(serif).stat().st_size / 10


if __name__ == "__main__":
    run(
        the_gallery_is_sound_and_looks_like_its_pngs,
        the_comparison_sees_small_faults,
        the_dark_theme_is_kept,
        text_can_be_selected,
        shapes_stay_vectors,
        text_as_paths_needs_no_font,
        a_users_font_leads_and_others_fill_in,
    )
