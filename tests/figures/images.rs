//! The image mark.

use isopleth::{Figure, Format, Spec};

use crate::paths::in_pixels;
use crate::support::*;

const RED: [u8; 4] = [255, 0, 0, 255];
const BLUE: [u8; 4] = [0, 0, 255, 255];

/// A PNG of two pixels side by side.
fn flag() -> Vec<u8> {
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, 2, 1);
    encoder.set_color(png::ColorType::Rgba);
    encoder.write_header().unwrap().write_image_data([RED, BLUE].as_flattened()).unwrap();
    file
}

/// Draws an image mark in a folder that has one file.
fn beside(name: &str, file: &[u8], options: &str) -> (tempfile::TempDir, isopleth::Result<Figure>) {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(name), file).unwrap();
    std::fs::write(folder.path().join("spec.yaml"), format!("{BARE}marks: [{{mark: image, {options}}}]")).unwrap();
    let figure = Spec::open(folder.path().join("spec.yaml")).unwrap().render();
    (folder, figure)
}

#[test]
fn a_file_is_embedded_once_and_never_overwritten() {
    let (folder, figure) = beside("flag.png", &flag(), "x: [1, 2, 3], src: [flag.png, ./flag.png, null]");
    let figure = figure.unwrap();
    assert_eq!([";base64,", "<use"].map(|part| figure.svg().matches(part).count()), [1, 2]);
    assert!(figure.save(folder.path().join("flag.png")).is_err());
    assert_eq!(std::fs::read(folder.path().join("flag.png")).unwrap(), flag());
}

#[test]
fn a_picture_is_fitted_cropped_and_turned() {
    let address = format!("data:image/png;base64,{}", base64_simd::STANDARD.encode_to_string(flag()));
    let probe = |options: &str| {
        let picture = Picture::of(&in_pixels(&format!(
            "{{mark: image, src: '{address}', imageRendering: pixelated, {options}}}"
        )));
        [picture.at(40, 45), picture.at(60, 45), picture.at(15, 15), picture.at(5, 50)]
    };
    assert_eq!(probe("width: 80"), [RED, BLUE, WHITE, WHITE]);
    assert_eq!(probe("width: 80, preserveAspectRatio: none"), [RED, BLUE, RED, WHITE]);
    assert_eq!(probe("width: 80, preserveAspectRatio: xMaxYMid slice"), [BLUE, BLUE, BLUE, WHITE]);
    assert_eq!(probe("r: 40, preserveAspectRatio: none, rotate: 180"), [BLUE, RED, WHITE, WHITE]);
}

#[test]
fn a_remote_picture_stays_a_link() {
    let figure = in_pixels("{mark: image, src: 'https://example.org/a.png?b&c', crossOrigin: anonymous}");
    assert_eq!(attributes(&figure, "image", "href"), ["https://example.org/a.png?b&c"]);
    assert!(figure.format_warnings(Format::Svg).is_empty());
    assert!(figure.format_warnings(Format::Png)[0].message().contains("nothing is fetched"));
}

#[test]
fn only_pixels_are_embedded() {
    let svg = "<svg xmlns='http://www.w3.org/2000/svg'/>";
    let error = |file: &[u8], src: &str| beside("a.png", file, &format!("src: '{src}'")).1.unwrap_err().to_string();
    assert!(error(svg.as_bytes(), "a.png").contains("not a picture"));
    assert!(error(&flag()[..14], "a.png").contains("damaged"));
    assert!(error(b"", "b.png").contains("no such file"));
    let disguised = format!("data:image/png;base64,{}", base64_simd::STANDARD.encode_to_string(svg));
    for src in [&disguised, "data:image/svg+xml,<svg/>", "javascript:go()", "file:///a.png"] {
        assert!(error(b"", src).contains("address"), "{src}");
    }
}
