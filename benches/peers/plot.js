// Times Observable Plot on isopleth specs in JSON, from reading the data to writing the SVG.
// It knows the marks below, CSV and JSON data, built-in outlines, params and formulas, and refuses other marks.
//
// usage: node plot.js --output DIR [--runs N] [--warm-up N] [--outlines TOPOJSON] SPEC...
// prints: the seconds that each spec took in the fastest run over the list, as a JSON list

import {mkdirSync, readFileSync, writeFileSync} from "node:fs";
import {basename, dirname, join, resolve} from "node:path";
import {parseArgs} from "node:util";
import {createCanvas} from "@napi-rs/canvas";
import * as Plot from "@observablehq/plot";
import {autoType, csvParse} from "d3";
import {JSDOM} from "jsdom";
import {feature} from "topojson-client";

/** @typedef {Record<string, any>} Options */

const FIELDS = ["raster", "contour"];
const WITH_DATA = [...FIELDS, "density", "dot", "line", "geo"];
const WITHOUT_DATA = ["frame", "sphere", "graticule"];

const {values: flags, positionals: paths} = parseArgs({
  allowPositionals: true,
  options: {
    output: {type: "string", default: "."},
    runs: {type: "string", default: "1"},
    "warm-up": {type: "string", default: "1"},
    outlines: {type: "string", default: ""},
  },
});

// jsdom cannot paint, so canvases come from Skia.
const {document} = new JSDOM("").window;
const createElement = document.createElement.bind(document);
/** @type {Options} */ (document).createElement = (/** @type {string} */ name) =>
  name === "canvas" ? createCanvas(1, 1) : createElement(name);

/**
 * Each file is read once in a run, as `isopleth build` does.
 * @type {Map<string, any>}
 */
const files = new Map();

/** @param {string} path */
function read(path) {
  if (!files.has(path)) {
    const text = readFileSync(path, "utf8");
    files.set(path, path.endsWith(".csv") ? csvParse(text, autoType) : JSON.parse(text));
  }
  return files.get(path);
}

/**
 * @param {any} source
 * @param {Options} named
 * @param {string} folder
 * @returns {any}
 */
function load(source, named, folder) {
  if (typeof source === "string") {
    return source in named ? load(named[source], {}, folder) : read(resolve(folder, source));
  }
  if (source?.builtin) return feature(read(flags.outlines), read(flags.outlines).objects[source.builtin]);
  return source?.file ? read(resolve(folder, source.file)) : source;
}

/**
 * A plain function, as a user of Plot would write it, so that the JIT does as well with it.
 * @param {string} formula
 * @param {string} parameters
 * @param {string[]} columns
 * @returns {(...values: any[]) => any}
 */
function compile(formula, parameters, columns = []) {
  const words = new Set(formula.match(/[A-Za-z_]\w*/g));
  const used = (/** @type {string[]} */ names) => names.filter((name) => words.has(name)).join();
  const row = used(columns) && `const {${used(columns)}} = d;`;
  const math = `const {${used(Object.getOwnPropertyNames(Math))}} = Math;`;
  const build = (/** @type {string} */ body) => new Function(`${math} return (${parameters}) => {${row}{${body}\n}}`)();
  // A formula's result is its last expression, which starts at the first place from which the rest is one.
  const code = formula.replace(/[;\s]+$/, "");
  for (const start of [0, ...[...code.matchAll(/[;}]/g)].map((end) => end.index + 1)]) {
    try {
      return build(`${code.slice(0, start)} return (${code.slice(start)}\n)`);
    } catch (error) {
      if (!(error instanceof SyntaxError)) throw error;
    }
  }
  return build(code);
}

/**
 * @param {Options} options
 * @param {(source: any) => any} find
 */
function mark({mark: name, data: source, ...options}, find) {
  if (![...WITH_DATA, ...WITHOUT_DATA].includes(name)) throw new Error(`the mark ${name} is not supported`);
  let data = find(source);
  if (Array.isArray(data?.values)) {
    options = {width: data.width, height: data.height, ...options};
    for (const key of ["fill", "value"]) if (name === "raster" && options[key] === "value") delete options[key];
    data = data.values;
  }
  for (const [key, value] of Object.entries(options)) {
    if (value?.expr === undefined) continue;
    if (/^[xy][12]$/.test(key) && FIELDS.includes(name)) options[key] = compile(value.expr, "")();
    else if (data) options[key] = compile(value.expr, "d, i", data.columns);
    else options[key] = compile(value.expr, /\bf[xy]\b/.test(value.expr) ? "x, y, {fx, fy}" : "x, y");
  }
  if (typeof options.clip === "object") options.clip = find(options.clip);
  const create = /** @type {Options} */ (Plot)[name];
  return data ? create(data, options) : create(options);
}

/** @param {string} path */
function draw(path) {
  const text = readFileSync(path, "utf8");
  const values = JSON.parse(text).params ?? {};
  const {marks, data: named = {}, ...options} = JSON.parse(text, (key, value) => {
    if (typeof value !== "string") return key === "params" ? undefined : value;
    if (key === "expr") return value.replace(/\$(\w+)/g, (_, name) => `(${JSON.stringify(values[name])})`);
    return value.startsWith("$") ? (values[value.slice(1)] ?? value) : value;
  });
  const find = (/** @type {any} */ source) => load(source, named, dirname(path));
  const figure = Plot.plot({...options, document, marks: marks.map((/** @type {Options} */ one) => mark(one, find))});
  // With a title or a legend, Plot gives an HTML figure around its SVG.
  const extension = figure.localName === "svg" ? "svg" : "html";
  writeFileSync(join(flags.output, `${basename(path, ".json")}.${extension}`), figure.outerHTML);
}

function run() {
  files.clear();
  return paths.map((path) => {
    const start = performance.now();
    draw(path);
    return (performance.now() - start) / 1000;
  });
}

const total = (/** @type {number[]} */ times) => times.reduce((sum, time) => sum + time, 0);
const repeat = (/** @type {string} */ count) => Array.from({length: Number(count)}, run);

mkdirSync(flags.output, {recursive: true});
repeat(flags["warm-up"]);
console.log(JSON.stringify(repeat(flags.runs).sort((a, b) => total(a) - total(b))[0]));
