//! The numbers behind marks. `tests/exports.py` opens such files with Shapely, rasterio and NumPy.

use isopleth::{ExportFormat, ExportOptions, Renderer, Result};
use serde_json::Value;

use crate::support::spec;

fn export(text: &str, format: ExportFormat, mark: Option<usize>, part: Option<usize>) -> Result<String> {
    let mut options = ExportOptions::new(format);
    (options.mark, options.part) = (mark, part);
    Ok(String::from_utf8_lossy(Renderer::new().export(&spec(text), &options)?.bytes()).into_owned())
}

fn features(text: &str) -> Vec<Value> {
    let collection: Value = serde_json::from_str(&export(text, ExportFormat::GeoJson, None, None).unwrap()).unwrap();
    collection["features"].as_array().unwrap().clone()
}

fn positions(coordinates: &Value) -> Vec<[f64; 2]> {
    match coordinates[0].as_f64() {
        Some(x) => vec![[x, coordinates[1].as_f64().unwrap()]],
        None => coordinates.as_array().unwrap().iter().flat_map(positions).collect(),
    }
}

#[test]
fn a_grid_comes_out_as_the_picture_has_it() {
    let marks = "marks: [{mark: frame}, {mark: raster, data: {width: 2, height: 2, values: [1, 2, null, 4]}}]";
    let csv = |scales: &str| export(&format!("{scales}\n{marks}"), ExportFormat::Csv, None, None).unwrap();
    assert_eq!(csv(""), "NaN,4\n1,2\n");
    assert_eq!(csv("x: {reverse: true}\ny: {reverse: true}"), "2,1\n4,NaN\n");
}

#[test]
fn lines_are_in_the_datas_coordinates_on_any_scale() {
    let mark = "mark: contour, value: {expr: x * y}, x1: 1, x2: 100, y1: 1, y2: 9, thresholds: [20, 90], shape: lines";
    let lines = features(&format!("x: {{type: log}}\nmarks: [{{{mark}}}]"));
    assert_eq!(lines.len(), 2);
    for line in lines {
        let level = line["properties"]["value"].as_f64().unwrap();
        assert!(positions(&line["geometry"]["coordinates"]).iter().all(|[x, y]| (x * y / level - 1.0).abs() < 0.03));
    }
}

#[test]
fn on_a_map_they_are_in_degrees_and_end_at_the_antimeridian() {
    let mark = "mark: contour, value: {expr: 'hypot((x + 360) % 360 - 180, y)'}, thresholds: [10], shape: lines";
    for projection in ["equal-earth", "{type: mercator, rotate: [180, 0], domain: [160, -20, -160, 20]}"] {
        let circle = &features(&format!("projection: {projection}\nmarks: [{{{mark}}}]"))[0]["geometry"]["coordinates"];
        assert_eq!(circle.as_array().unwrap().len(), 2);
        assert!(positions(circle).iter().all(|[x, y]| (libm::hypot(180.0 - x.abs(), *y) - 10.0).abs() < 0.6));
        assert_eq!(positions(circle).iter().filter(|[x, _]| x.abs() == 180.0).count(), 4);
    }
}

#[test]
fn facets_and_series_are_properties_or_parts() {
    let text =
        "marks: [{mark: density, data: data/penguins.csv, x: beak_length_mm, y: body_mass_g, fx: island, z: species}]";
    let first = &features(text)[0]["properties"];
    assert_eq!([&first["fx"], &first["z"]], ["Biscoe", "Adelie"]);
    let error = export(text, ExportFormat::Npy, None, None).unwrap_err();
    assert!(error.hint().unwrap().contains("`--part 2` Biscoe Gentoo"), "{error}");
    assert_ne!(
        export(text, ExportFormat::Csv, None, Some(1)).unwrap(),
        export(text, ExportFormat::Csv, None, Some(2)).unwrap()
    );
}

#[test]
fn a_density_adds_up_to_its_points() {
    let text = "inset: 100\nmarks: [{mark: density, data: [[0, 0], [1, 1], [1, 0]], cellSize: 2}]";
    let csv = export(text, ExportFormat::Csv, None, None).unwrap();
    let sum: f64 = csv.split([',', '\n']).filter_map(|cell| cell.parse::<f64>().ok()).sum();
    assert!((sum * 4.0 / 100.0 - 3.0).abs() < 1e-6, "{sum}");
}

#[test]
fn what_cannot_be_exported_is_refused_with_a_way_out() {
    let text = "y: {type: sqrt}\nmarks: [{mark: raster, data: data/volcano.json}, {mark: frame}, {mark: contour, data: data/volcano.json}]";
    for (format, mark, words) in [
        (ExportFormat::Npy, None, "`--mark 3` for the contour"),
        (ExportFormat::Npy, Some(4), "the plot has 3 marks"),
        (ExportFormat::Npy, Some(2), "the frame mark computes no numbers"),
        (ExportFormat::GeoJson, Some(1), "a raster has no contours"),
        (ExportFormat::GeoTiff, Some(1), "must be linear"),
    ] {
        let error = export(text, format, mark, None).unwrap_err().to_string();
        assert!(error.contains(words), "{error}");
    }
    let categories = "marks: [{mark: raster, data: [[0, 0, a], [1, 1, b]]}]";
    assert!(export(categories, ExportFormat::Csv, None, None).unwrap_err().message().contains("categories"));
}
