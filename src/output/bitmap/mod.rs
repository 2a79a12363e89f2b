//! Bitmaps as PNG files.

use crate::scene::Bitmap;

pub(super) fn encode(bitmap: &Bitmap, pixels_per_metre: Option<u32>) -> Vec<u8> {
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, bitmap.width as u32, bitmap.height as u32);
    encoder.set_color(png::ColorType::Rgba);
    encoder.set_pixel_dims(pixels_per_metre.map(|n| png::PixelDimensions { xppu: n, yppu: n, unit: png::Unit::Meter }));
    let written = encoder.write_header().and_then(|mut writer| writer.write_image_data(bitmap.pixels.as_flattened()));
    written.expect("a bitmap has as many pixels as its size says");
    file
}
