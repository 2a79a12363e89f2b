//! Compares each gallery figure with its snapshot.

use std::path::Path;

use isopleth::{Format, Spec};

use crate::support::{Picture, files, root};

/// resvg's arithmetic differs this much between processor families.
const TOLERANCE: u8 = 2;

#[test]
fn the_gallery_matches_its_snapshots() {
    let specs = files("specs", &["yaml", "json"]);
    let failures: Vec<String> = specs.iter().filter_map(|spec| check(spec).err()).collect();
    assert!(failures.is_empty(), "{}", failures.join("\n"));
    let names = |paths: &[std::path::PathBuf]| {
        paths.iter().map(|path| path.with_extension("").file_name().unwrap().to_owned()).collect::<Vec<_>>()
    };
    assert_eq!(names(&files("snapshots", &["png"])), names(&specs), "each snapshot has a spec");
}

/// An update fails too, so that it cannot pass unseen.
fn check(spec: &Path) -> Result<(), String> {
    let figure = Spec::open(spec).unwrap().render().unwrap();
    assert!(figure.warnings().is_empty() && figure.format_warnings(Format::Png).is_empty(), "{:?}", figure.warnings());
    let name = spec.file_stem().unwrap().to_string_lossy();
    let snapshot = root().join(format!("snapshots/{name}.png"));
    let (actual, expected) = (Picture::of(&figure), std::fs::read(&snapshot).ok().map(|file| Picture::decode(&file)));
    let difference = expected.map(|expected| difference(&actual, &expected));
    if difference.as_ref().is_some_and(|difference| !difference.pixels.contains(&CHANGED)) {
        return Ok(());
    }
    if std::env::var_os("UPDATE_SNAPSHOTS").is_some() {
        figure.save(&snapshot).unwrap();
        return Err(format!("{name}: updated; look at {} before you commit it", snapshot.display()));
    }
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("snapshots");
    figure.save(folder.join(format!("{name}.png"))).unwrap();
    difference.iter().for_each(|difference| save(difference, &folder.join(format!("{name}-difference.png"))));
    Err(format!("{name}: changed; the new picture and its difference are in {}", folder.display()))
}

const CHANGED: [u8; 4] = [255, 0, 0, 255];

/// A faint copy of the picture, with the changed pixels in red.
fn difference(actual: &Picture, expected: &Picture) -> Picture {
    let (width, height) = (actual.width.max(expected.width), actual.height.max(expected.height));
    let pixel = |index: usize| {
        let (x, y) = (index % width, index / width);
        let at = |picture: &Picture| (x < picture.width && y < picture.height).then(|| picture.at(x, y));
        match at(actual).zip(at(expected)) {
            Some((a, b)) if a.iter().zip(b).all(|(a, b)| a.abs_diff(b) <= TOLERANCE) => {
                let grey = 192 + a[1] / 4;
                [grey, grey, grey, 255]
            }
            _ => CHANGED,
        }
    };
    Picture { width, height, pixels: (0..width * height).map(pixel).collect() }
}

fn save(picture: &Picture, path: &Path) {
    let mut encoder =
        png::Encoder::new(std::fs::File::create(path).unwrap(), picture.width as u32, picture.height as u32);
    encoder.set_color(png::ColorType::Rgba);
    encoder.write_header().unwrap().write_image_data(picture.pixels.as_flattened()).unwrap();
}

#[test]
fn a_difference_marks_changed_and_missing_pixels() {
    let row =
        |greys: &[u8]| Picture { width: greys.len(), height: 1, pixels: greys.iter().map(|&grey| [grey; 4]).collect() };
    let marked = difference(&row(&[10, 10, 10]), &row(&[12, 13])).pixels;
    assert_eq!(marked.iter().map(|&pixel| pixel == CHANGED).collect::<Vec<_>>(), [false, true, true]);
}
