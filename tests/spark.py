"""Spark draws what the built-in executor draws from the same files. `scripts/spark` starts the cluster and runs this."""

import functools
import io
import json
import os
import re
import socket
import subprocess
import time
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from support import BINARY, blocks, isopleth, render, run

CLUSTER = Path(os.environ["SPARK_CLUSTER"])
ROWS = int(os.environ["SPARK_ROWS"])
WIDTH, HEIGHT = 640, 400
SERVER = "databases: {cluster: {driver: spark, uri: {env: SPARK_REMOTE}}}"


@functools.cache
def many_rows() -> Path:
    """Two clouds of points, and a noisy wave along `t`."""
    folder, random = CLUSTER / "many", np.random.default_rng(1)
    folder.mkdir()
    for part in range(10):
        t = np.arange(ROWS * part // 10, ROWS * (part + 1) // 10)
        x = random.normal(t % 2 * 3.0, 1.0)
        y = random.normal(x * x / 4, 1.0)
        level = np.sin(t * 20 / ROWS) + random.normal(0, 0.1, len(t))
        pq.write_table(pa.table({"t": t, "x": x, "y": y, "level": level}), folder / f"{part}.parquet")
    return folder


@functools.cache
def awkward_rows() -> Path:
    """One file, so that Spark keeps its order, with ties, nulls, NaN and text that needs escapes."""
    folder, random, rows = CLUSTER / "awkward", np.random.default_rng(2), 3000
    folder.mkdir()
    columns = {
        "x": np.where(random.random(rows) < 0.05, np.nan, random.uniform(-20, 100, rows)),
        "y": random.integers(-20, 380, rows) / 4,
        "n": random.integers(0, 11, rows),
        "far": random.choice([-1e300, -2.5, 0.5, 1e19, 1e300], rows),
        'a `b` "c"': random.integers(0, 5, rows).astype(np.float32),
        "day": np.datetime64("2020-01-01") + random.integers(0, 500, rows),
        "time": random.integers(-(10**11), 10**12, rows).astype("datetime64[ms]"),
        "kind": random.choice(["b", "A", "a", "a\n", "Ba", "it's", "é", "${java:version}", "50%_\\"], rows),
        "flag": random.random(rows) < 0.4,
    }
    table = pa.table({name: pa.array(values, mask=random.random(rows) < 0.1) for name, values in columns.items()})
    pq.write_table(table, folder / "0.parquet")
    return folder


def specs(folder: Path, rest: str) -> tuple[str, str]:
    """A spec whose table `t` is a folder's files, and the same on Spark."""
    query = json.dumps(f'SELECT * FROM parquet."{folder}"')
    return (
        f"data: {{t: {json.dumps(f'{folder}/*.parquet')}}}\n{rest}",
        f"{SERVER}\ndata: {{t: {{database: cluster, query: {query}}}}}\n{rest}",
    )


def explained(spec: str, status: int = 0) -> tuple[bytes, str]:
    command: list[str | Path] = [BINARY, "render", "-", "-o", "-", "--format", "svg", "--explain"]
    done = subprocess.run(command, input=spec.encode(), capture_output=True, check=False)
    assert done.returncode == status, (spec, done.stderr.decode())
    return done.stdout, done.stderr.decode()


def tasks_done() -> list[int]:
    logs = [CLUSTER.glob(f"worker-{worker}/*/*/stderr") for worker in (1, 2)]
    return [sum(log.read_text().count("Finished task") for log in own) for own in logs]


def compare_at_scale(mark: str, most_rows: int) -> tuple[str, str]:
    """Besides `most_rows` for the picture, the extent of a column may take one row."""
    here, there = specs(many_rows(), f"width: {WIDTH}\nheight: {HEIGHT}\nmarks: [{{data: {{from: t}}, {mark}}}]")
    before, start = tasks_done(), time.monotonic()
    expected, _ = explained(here)
    middle = time.monotonic()
    found, plans = explained(there)
    end = time.monotonic()
    tasks = [after - earlier for after, earlier in zip(tasks_done(), before, strict=True)]
    *extents, rows = sorted(int(count) for count in re.findall(r"(\d+) rows? came back", plans))
    print(
        f"        {rows:,} of {ROWS:,} rows came back, of at most {most_rows:,}; tasks of the workers {tasks}; "
        f"Spark {end - middle:.1f} s, built-in {middle - start:.1f} s"
    )
    assert found == expected
    assert "built-in" not in plans, plans
    assert 100 < rows <= most_rows and set(extents) <= {1}, plans
    assert all(tasks)
    return here, there


def large_heatmap(_: Path) -> None:
    both = compare_at_scale("mark: heatmap, x: x, y: y, fill: density, pixelSize: 2", WIDTH * HEIGHT // 4)
    # Colours would hide a row in the wrong cell. Shares of rows are floats, which Spark adds in another order.
    files = (isopleth("export", "-", "-o", "-", "--format", "npy", spec=spec) for spec in both)
    expected, found = (np.load(io.BytesIO(file)) for file in files)
    gap = np.abs(found - expected).max() / expected.max()
    print(f"        the grids differ by {gap:.1e} of the peak")
    assert gap < 1e-12


def large_hexbin(_: Path) -> None:
    hexagons = (WIDTH // 10 + 1) * int(HEIGHT / (10 * 3**0.5 / 2) + 2)
    compare_at_scale("mark: hexbin, x: x, y: y, binWidth: 10, fill: {count: }, title: {count: }", hexagons)


def large_line(_: Path) -> None:
    compare_at_scale("mark: lineY, x: t, y: level", 4 * WIDTH)


def compare(marks: list[str], handed_back: tuple[str, ...] = ()) -> None:
    """Spark must finish all `marks` by itself, and leave the others to the built-in executor."""
    faults = []
    for mark in [*marks, *handed_back]:
        own = "" if "data:" in mark else "data: {from: t}, "
        here, there = specs(awkward_rows(), f"width: 200\nheight: 150\nmarks: [{{{own}{mark}}}]")
        (expected, _), (found, plans) = explained(here), explained(there)
        if found != expected or ("built-in" in plans) != (mark in handed_back):
            faults.append(f"{mark}\n{plans}")
    assert not faults, "\n".join(faults)


def shown(*values: str, by: str = "") -> str:
    """A mark that writes out each value, so that any difference shows."""
    channels = [f"{name}: {value}" for name, value in zip(("text", "title"), values, strict=False)]
    return ", ".join(["mark: text, frameAnchor: middle", *channels, *([f"fill: {by}"] if by else [])])


def in_pairs(values: list[str], by: str = "") -> list[str]:
    return [shown(*values[start : start + 2], by=by) for start in range(0, len(values), 2)]


def aggregates(_: Path) -> None:
    values = [f"{{{name}: y}}" for name in ("count", "sum", "avg", "median", "mode", "variance", "stddevPop", "first")]
    values += ["{last: kind}", "{min: kind}", "{max: time}", "{quantile: [x, 0.83]}"]
    values += ["{argmin: [x, n]}", "{argmax: [day, kind]}", "{median: n, distinct: true}", "{sum: flag}"]
    fits = ["mark: regressionY, x: x, y: y, stroke: flag", "mark: errorbarY, x: n, y: y"]
    compare(in_pairs(values, by="flag") + fits, (shown("{product: flag}", by="n"),))


def bins(_: Path) -> None:
    marks = [f"mark: rectY, x: {{bin: {column}}}, y: {{count: }}" for column in ("x", "day", "time")]
    compare([*marks, shown("{dateMonthDay: time}", "{dateMonth: day}")])


def windows(_: Path) -> None:
    values = ["{row_number: }", "{rank: }", "{rank: , orderby: kind}", "{cume_dist: , orderby: y, partitionby: flag}"]
    values += [
        "{lag: x, orderby: n}",
        "{ntile: 7, orderby: day}",
        "{sum: y, partitionby: kind}",
        "{sum: y, orderby: n, rows: [3, 2]}",
    ]
    values += ["{sum: y, orderby: n, range: [2, 1]}", "{count: , orderby: day, range: [{months: 1}, {months: 2}]}"]
    values += ["{median: y, orderby: x, rows: [4, 0]}", "{nth_value: [kind, 3], orderby: y, rows: [2, 2]}"]
    frames = ("groups: [1, 1]", "rows: [1, 1], exclude: current row", "range: [{days: 1}, {months: 1}]")
    compare(in_pairs(values), tuple(shown(f"{{sum: y, orderby: day, {frame}}}") for frame in frames))


def grids_and_lines(_: Path) -> None:
    marks = [
        "mark: raster, x: day, y: y, fill: {max: n}, pixelSize: 10",
        "mark: heatmap, x: x, y: y, fill: flag, interpolate: linear",
        "mark: densityY, x: x, stroke: kind",
        "mark: hexbin, x: x, y: time, stroke: flag, title: {sum: n}",
        "mark: denseLine, x: x, y: y, z: kind, pixelSize: 4",
        "mark: lineY, x: x, y: y",
        "mark: lineX, x: n, y: time",
    ]
    compare(marks)


def formulas(_: Path) -> None:
    texts = ["floor(far) + ceil(x)", "sqrt(x) * y / 3", "!(x <= y) && n != 3 || kind == 'a'", "flag ? 'a\\\\' : kind"]
    values = [f"{{expr: {json.dumps(text)}}}" for text in texts] + ["'a `b` \"c\"'", "far"]
    compare(in_pairs(values), (shown("{expr: x / n}"),))


def filters(_: Path) -> None:
    def filtered(*clauses: str) -> str:
        return f"data: {{from: t, filterBy: {{any: [{', '.join(clauses)}]}}}}, {shown('{count: }', by='kind')}"

    def kind(test: str, text: str) -> str:
        return f"{{column: kind, {test}: {json.dumps(text)}}}"

    marks = [
        filtered(kind("equals", "it's"), kind("suffix", "_\\"), kind("prefix", "B"), kind("regexp", "^[ab]$")),
        filtered(kind("contains", ":version}"), kind("atLeast", "j"), "{column: time, atMost: 1970-01-01T03:00:00Z}"),
    ]
    compare(marks, (filtered(kind("regexp", "^\\w$")),))


def sql_has_standard_quotes_and_utc(_: Path) -> None:
    query = """SELECT 'it''s\\' || $p || hour(timestamp_seconds(0)) AS "a b", INTERVAL 2 SECONDS AS d"""
    data = f"data: {{t: {{database: cluster, query: {json.dumps(query)}}}}}"
    mark = shown("""{agg: 'max("a b")'}""", "d")
    svg = render(f'{SERVER}\n{data}\nparams: {{p: "\\\\\') --"}}\nmarks: [{{data: {{from: t}}, {mark}}}]', "svg")
    assert "it's\\\\') --0" in svg.decode().replace("&apos;", "'").replace("&#39;", "'") and b">2,000<" in svg, svg


def a_query_keeps_its_order(_: Path) -> None:
    data = "data: {t: {database: cluster, query: 'SELECT id FROM range(10, 900, 1, 8) ORDER BY id % 100, id DESC'}}"
    svg = render(f"{SERVER}\n{data}\nmarks: [{{data: {{from: t}}, {shown('{first: id}', '{last: id}')}}}]", "svg")
    assert b">800<title>99<" in svg, svg


def errors_are_at_their_lines(_: Path) -> None:
    def failure(query: str, server: str = SERVER) -> str:
        data = f"data: {{t: {{database: cluster, query: {json.dumps(query)}}}}}"
        return explained(f"{server}\n{data}\nmarks: [{{data: {{from: t}}, {shown('a')}}}]", status=1)[1]

    for query, words in [
        ("SELECT idd AS a FROM range(3)", "Did you mean"),
        ("SELECT a FROM nothing", "`nothing` cannot be found"),
        ("SELECT 1 + * 2 AS a", "Spark: Syntax error"),
        ("SELECT 1 / (id - 1) AS a FROM range(3)", "Spark: Division by zero"),
        ("WITH a AS (SELECT 1) INSERT INTO b SELECT * FROM a", "Spark: Syntax error"),
        ("SELECT reflect('java.lang.Math', 'random') AS a", "not allowed"),
        ("SELECT TRANSFORM(id) USING 'cat' AS a FROM range(3)", "not a program"),
    ]:
        said = failure(query)
        assert words in said and ":2:" in said and "SQLSTATE" not in said, said
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        for parameters in ("token=hunter2", "token=a;hunter2"):
            uri = f"sc://127.0.0.1:{closed.getsockname()[1]}/;{parameters}"
            said = failure("SELECT 1 AS a", SERVER.replace("{env: SPARK_REMOTE}", json.dumps(uri)))
            assert "cannot connect" in said and ":1:" in said and "hunter2" not in said, said


def the_manual_is_right(_: Path) -> None:
    (spec,) = blocks("docs/databases.md", "yml", "Spark")
    assert b"<image" in render(spec, "svg")


run(
    the_manual_is_right,
    sql_has_standard_quotes_and_utc,
    a_query_keeps_its_order,
    errors_are_at_their_lines,
    aggregates,
    bins,
    windows,
    grids_and_lines,
    formulas,
    filters,
    large_heatmap,
    large_hexbin,
    large_line,
)
