//! One field, as rasterio and netCDF4 write it in every layout, against its formula.

use std::path::Path;

use crate::support::*;

const FORMULA: &str = "fill: {expr: 100 + 2 * x + y * y / 4}, x1: 0, x2: 24, y1: 40, y2: 56";
const COLORS: &str = "width: 240\nheight: 200\ncolor: {domain: [500, 940], range: [black, white]}\n";

fn fixtures(prefix: &str) -> Vec<std::path::PathBuf> {
    let all = ["rasters", "netcdf"]
        .into_iter()
        .flat_map(|folder| files(&format!("tests/fixtures/{folder}"), &["tif", "asc", "nc"]));
    all.filter(|path| path.file_name().unwrap().to_string_lossy().starts_with(prefix)).collect()
}

fn raster(view: &str, options: &str) -> Picture {
    Picture::embedded(&draw(&format!("{COLORS}{view}\nmarks: [{{mark: raster, {options}}}]")))
}

fn data(path: &Path) -> String {
    let has_bands = path.ends_with("field-chunky.tif") || path.ends_with("field-planar.tif");
    format!("data: {{file: '{}'{}}}", path.display(), if has_bands { ", band: 1" } else { "" })
}

#[test]
fn every_layout_draws_the_picture_of_the_formula() {
    let view = "projection: {type: conic-conformal, rotate: [-12, 0], domain: [7, 44, 17, 52]}";
    let (truth, files) = (raster(view, FORMULA), fixtures("field-"));
    assert!(files.len() >= 20);
    for path in files {
        let image = raster(view, &data(&path));
        assert!(
            image.pixels.iter().zip(&truth.pixels).all(|(a, b)| a[0].abs_diff(b[0]) <= 1 && a[3] == b[3]),
            "{}",
            path.display()
        );
    }
}

#[test]
fn without_a_projection_cells_lie_at_their_coordinates() {
    let view = "margin: 0\naxis: null\nx: {domain: [2, 22]}\ny: {domain: [42, 54]}";
    let picture = |options: &str| Picture::of(&draw(&format!("{COLORS}{view}\nmarks: [{{mark: raster, {options}}}]")));
    let truth = picture(FORMULA);
    for path in fixtures("field-") {
        assert!(picture(&data(&path)).distance(&truth) < 1.0, "{}", path.display());
    }
}

#[test]
fn files_from_0_to_360_and_from_minus_180_draw_alike() {
    let picture = |path: &Path| {
        Picture::of(&draw(&format!(
            "projection: {{type: mollweide, rotate: [70, 0]}}\nmarks: [{{mark: raster, {}}}]",
            data(path)
        )))
    };
    let pictures: Vec<Picture> = fixtures("global-").iter().map(|path| picture(path)).collect();
    assert!(pictures.len() == 2 && pictures[0].distance(&pictures[1]) < 0.01);
}

#[test]
fn a_long_name_and_units_label_the_legend() {
    let figure = draw("color: {legend: true}\nmarks: [{mark: contour, data: data/annual-precip.nc, fill: value}]");
    assert_eq!(texts(&figure, "color legend")[0], "Precipitation (mm)");
}
