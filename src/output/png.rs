//! Our SVG as a PNG, drawn by resvg.
//!
//! resvg picks its vector instructions when it is compiled, so the pixels do not depend on the CPU. Two things can
//! differ in the last bit: filters fuse multiplications and additions where the CPU can, and the blend modes
//! `color-dodge` and `color-burn` use its approximate reciprocal.

use resvg::tiny_skia::{self, Pixmap, Transform};

use super::{bitmap, tree};
use crate::color::Color;
use crate::diagnostic::{Diagnostic, Result};
use crate::limits::{Limit, Limits};
use crate::scene::Bitmap;
use crate::text::Fonts;

/// CSS has 96 pixels to the inch.
const PIXELS_PER_METRE: f64 = 96.0 / 0.0254;

/// Draws `svg` on `paper`, with `scale` pixels to each of its own. The file records its density, so it prints at one size.
pub(crate) fn png(svg: &str, scale: f64, paper: Color, fonts: &Fonts, limits: &Limits) -> Result<Vec<u8>> {
    if !(scale > 0.0 && scale.is_finite()) {
        return Err(Diagnostic::error(format!("the scale must be a positive number, not `{scale}`"))
            .with_hint("a scale of 2 gives twice as many pixels each way"));
    }
    let tree = tree::parse(svg, fonts)?;
    let size = [tree.size().width(), tree.size().height()].map(f64::from);
    let [width, height] = size.map(|side| (side * scale).round().max(1.0));
    limits.check(Limit::Pixels, width * height)?;
    let mut pixmap = Pixmap::new(width as u32, height as u32).ok_or_else(|| {
        Diagnostic::error(format!("a PNG cannot be {width} by {height} pixels")).with_hint("use a smaller scale")
    })?;
    let Color([red, green, blue, alpha]) = paper;
    pixmap.fill(tiny_skia::Color::from_rgba8(red, green, blue, alpha));
    // Filling the rounded size exactly leaves no faint last row or column.
    let transform = Transform::from_scale((width / size[0]) as f32, (height / size[1]) as f32);
    resvg::render(&tree, transform, &mut pixmap.as_mut());
    Ok(bitmap::encode(&straight_alpha(pixmap), Some((scale * PIXELS_PER_METRE).round() as u32)))
}

pub(super) fn straight_alpha(pixmap: Pixmap) -> Bitmap {
    let (width, height) = (pixmap.width() as usize, pixmap.height() as usize);
    let mut pixels: Vec<[u8; 4]> = bytemuck::cast_vec(pixmap.take());
    for [channels @ .., alpha] in pixels.iter_mut().filter(|pixel| !matches!(pixel[3], 0 | 255)) {
        let alpha = u32::from(*alpha);
        *channels = channels.map(|channel| ((u32::from(channel) * 255 + alpha / 2) / alpha).min(255) as u8);
    }
    Bitmap { width, height, pixels }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::color::Color;
    use crate::output::samples::{decode, figure, group, label, rect, render};
    use crate::output::svg;
    use crate::scene::Property::{self, *};

    #[test]
    fn scales_to_whole_pixels_and_records_the_density() {
        let markup = svg(&figure(11.0, 7.0, vec![rect([0.0, 0.0, 11.0, 7.0], vec![])]));
        let file = png(&markup, 2.5, Color::TRANSPARENT, &Fonts::default(), &Limits::default()).unwrap();
        assert_eq!(decode(&file).pixels, [[0, 0, 0, 255]; 28 * 18]);
        let reader = ::png::Decoder::new(std::io::Cursor::new(file)).read_info().unwrap();
        assert_eq!((f64::from(reader.info().pixel_dims.unwrap().xppu) * 0.0254).round(), 240.0);
    }

    #[test]
    fn refuses_bad_scales_and_too_many_pixels() {
        let markup = svg(&figure(640.0, 400.0, vec![]));
        let error = |scale| png(&markup, scale, Color::TRANSPARENT, &Fonts::default(), &Limits::default()).unwrap_err();
        for scale in [0.0, -1.0, f64::NAN, f64::INFINITY] {
            assert!(error(scale).message().starts_with("the scale must be"));
        }
        assert!(error(100.0).hint().unwrap().contains("--max-pixels"));
        assert!(error(1e300).hint().unwrap().contains("--max-pixels"));
    }

    #[test]
    fn every_family_is_the_embedded_font_and_every_style_differs() {
        let draw = |outer: Vec<Property>, inner| {
            let text = group(vec![label("1117 Ag", inner)], [outer, vec![Translate([30.0, 10.0])]].concat());
            render(&figure(60.0, 20.0, vec![text]), 1.0).pixels
        };
        let plain = draw(vec![], vec![]);
        assert!(plain.iter().any(|pixel| pixel[3] > 128));
        for family in ["Inter, sans-serif", "serif", "'No Such Font'", "3 bad, ,"] {
            assert!(draw(vec![FontFamily(family.into())], vec![]) == plain, "{family}");
        }
        assert!(draw(vec![FontVariant("tabular-nums")], vec![FontVariant("normal")]) == plain);
        for style in [FontWeight(600), FontStyle("italic"), FontVariant("tabular-nums")] {
            assert!(draw(vec![style.clone()], vec![]) != plain, "{style:?}");
        }
    }

    #[test]
    fn reads_no_outside_file() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("black.png");
        let black = Bitmap { width: 1, height: 1, pixels: vec![[0, 0, 0, 255]] };
        std::fs::write(&path, bitmap::encode(&black, None)).unwrap();
        let image = format!("<image width=\"1\" height=\"1\" href=\"{}\"/></svg>", path.display());
        let markup = svg(&figure(1.0, 1.0, vec![])).replace("</svg>", &image);
        assert_eq!(
            decode(&png(&markup, 1.0, Color::TRANSPARENT, &Fonts::default(), &Limits::default()).unwrap()).pixels,
            [[0; 4]]
        );
    }
}
