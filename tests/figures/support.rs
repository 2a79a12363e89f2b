//! Draws specs and looks at what came out.

use std::path::{Path, PathBuf};

use isopleth::{Diagnostic, Figure, Format, Limits, Spec};

pub const WHITE: [u8; 4] = [255; 4];
pub const BLACK: [u8; 4] = [0, 0, 0, 255];

/// The start of a spec for a bare square of 100 pixels.
pub const BARE: &str = "width: 100\nheight: 100\nmargin: 0\naxis: null\n";
pub const GREYS: &str = "color: {type: linear, range: [black, white]}\n";

pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// The files in a folder of the project that have one of the extensions, sorted.
pub fn files(folder: &str, extensions: &[&str]) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(root().join(folder)).unwrap().map(|entry| entry.unwrap().path());
    let mut paths: Vec<PathBuf> =
        entries.filter(|path| extensions.iter().any(|end| path.extension() == Some(end.as_ref()))).collect();
    paths.sort();
    paths
}

/// A spec that finds the gallery's data under `data/`.
pub fn spec(text: &str) -> Spec {
    Spec::read(text.as_bytes(), root().join("specs/test.yaml"), &Limits::default()).unwrap()
}

/// A figure that has no warnings.
#[track_caller]
pub fn draw(text: &str) -> Figure {
    let figure = spec(text).render().unwrap();
    assert!(figure.warnings().is_empty(), "{:?}", figure.warnings());
    figure
}

/// A figure with a warning that says `words`.
#[track_caller]
pub fn draw_warned(text: &str, words: &str) -> Figure {
    let figure = spec(text).render().unwrap();
    assert!(figure.warnings().iter().any(|warning| warning.to_string().contains(words)), "{:?}", figure.warnings());
    figure
}

#[track_caller]
pub fn refuse(text: &str) -> Diagnostic {
    spec(text).render().map(drop).expect_err(text)
}

#[derive(PartialEq)]
pub struct Picture {
    pub width: usize,
    pub height: usize,
    pub pixels: Vec<[u8; 4]>,
}

impl Picture {
    pub fn of(figure: &Figure) -> Self {
        Self::decode(&figure.encode(Format::Png).unwrap())
    }

    /// The first image in the SVG, whose first row is the one at y1.
    pub fn embedded(figure: &Figure) -> Self {
        let address = &attributes(figure, "raster", "href")[0];
        Self::decode(&base64_simd::STANDARD.decode_to_vec(address.split_once(',').unwrap().1).unwrap())
    }

    pub fn decode(file: &[u8]) -> Self {
        let mut decoder = png::Decoder::new(std::io::Cursor::new(file));
        decoder.set_transformations(png::Transformations::ALPHA);
        let mut reader = decoder.read_info().unwrap();
        let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
        let frame = reader.next_frame(&mut bytes).unwrap();
        assert_eq!(frame.color_type, png::ColorType::Rgba);
        Self { width: frame.width as usize, height: frame.height as usize, pixels: bytes.as_chunks().0.to_vec() }
    }

    pub fn at(&self, x: usize, y: usize) -> [u8; 4] {
        self.pixels[y * self.width + x]
    }

    /// The mean difference of the colour channels, out of 255.
    pub fn distance(&self, other: &Self) -> f64 {
        assert_eq!((self.width, self.height), (other.width, other.height));
        let differences = self
            .pixels
            .iter()
            .zip(&other.pixels)
            .flat_map(|(a, b)| [0, 1, 2].map(|channel| a[channel].abs_diff(b[channel])));
        differences.map(f64::from).sum::<f64>() / (3 * self.pixels.len()) as f64
    }

    pub fn count(&self, test: impl Fn([u8; 4]) -> bool) -> usize {
        self.pixels.iter().filter(|&&pixel| test(pixel)).count()
    }
}

fn within<T>(figure: &Figure, label: &str, pick: impl Fn(roxmltree::Node) -> Option<T>) -> Vec<T> {
    let document = roxmltree::Document::parse(figure.svg()).unwrap();
    let labelled = document.descendants().filter(|node| node.attribute("aria-label") == Some(label));
    labelled.flat_map(|group| group.descendants()).filter(|node| node.is_element()).filter_map(pick).collect()
}

/// The values of an attribute in the groups with an ARIA label.
pub fn attributes(figure: &Figure, label: &str, name: &str) -> Vec<String> {
    within(figure, label, |node| {
        node.attributes().find(|found| found.name() == name).map(|found| found.value().to_owned())
    })
}

pub fn numbers(figure: &Figure, label: &str, name: &str) -> Vec<f64> {
    attributes(figure, label, name).iter().map(|value| value.parse().unwrap()).collect()
}

/// The texts in the groups with an ARIA label, with spaces between their lines.
pub fn texts(figure: &Figure, label: &str) -> Vec<String> {
    let words = |node: roxmltree::Node| {
        node.descendants().filter(|part| part.is_text()).filter_map(|part| part.text()).collect::<Vec<_>>().join(" ")
    };
    within(figure, label, |node| node.has_tag_name("text").then(|| words(node)))
}

/// The width and height of the plot area.
pub fn plot_size(figure: &Figure) -> [f64; 2] {
    let document = roxmltree::Document::parse(figure.svg()).unwrap();
    let plot = document.descendants().find(|node| node.attribute("class") == Some("plot")).unwrap();
    ["width", "height"].map(|name| plot.attribute(name).unwrap().parse().unwrap())
}

/// The x, y, width and height of the first frame.
pub fn frame(figure: &Figure) -> [f64; 4] {
    ["x", "y", "width", "height"].map(|name| numbers(figure, "frame", name)[0])
}
