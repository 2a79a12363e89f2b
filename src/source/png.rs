//! Greyscale PNG images as grids.
//!
//! A value is the stored level: 0 to 255 for 8 bits, 0 to 65535 for 16, 0 or 1 for one bit. Gamma and colour profiles
//! are not applied. Fully transparent pixels are missing. A colour or palette image is read if every visible pixel is
//! grey, and is an error otherwise. The picture is upright, in pixels from its bottom left corner.

use std::io::{BufReader, SeekFrom};

use png::{ColorType, DecodingError, Info};

use super::cell::missing::{self, Missing};
use super::region::{self, Reducer};
use super::stream::unreadable;
use super::{Input, ReadOptions, damage};
use crate::diagnostic::{Diagnostic, Result};
use crate::limits::{Limit, Limits};
use crate::table::Table;

/// The most bytes that one byte of Deflate can stand for.
const MOST_EXPANSION: f64 = 1032.0;

type Reader = png::Reader<BufReader<Box<dyn Input>>>;

pub(super) fn read(
    input: Box<dyn Input>,
    name: &str,
    options: &ReadOptions,
    limits: &Limits,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Table> {
    let mut reader = open(input, name, limits)?;
    let info = reader.info().clone();
    if info.is_animated() {
        let message = format!("`{name}` is animated, and only its first image is read");
        warnings.push(Diagnostic::warning(message).with_hint("save the frame that you want as a file of its own"));
    }
    let size = [info.width as usize, info.height as usize];
    let axes = region::even_axes([0.0, size[1] as f64], [1.0, -1.0], size, limits)?;
    if region::is_too_large(&options.region, size) {
        return Ok(region::unread(axes, None));
    }
    let mut reducer = Reducer::new(&options.region, size, limits)?;
    let missing = Missing::new(&options.missing);
    let mut values = vec![0.0; size[0]];
    for_each_row(&mut reader, name, limits, |row, bytes| {
        for (column, value) in values.iter_mut().enumerate() {
            *value = level(&info, bytes, column).ok_or_else(|| coloured(name, column, row))?;
        }
        missing::blank_out(&mut values, &missing.numbers);
        reducer.add(0, row, &values);
        Ok(())
    })?;
    Ok(reducer.into_table(&axes, None))
}

fn open(mut input: Box<dyn Input>, name: &str, limits: &Limits) -> Result<Reader> {
    let length = input.seek(SeekFrom::End(0)).and_then(|length| input.rewind().map(|()| length));
    let length = length.map_err(|error| unreadable(name, &error))?;
    let mut decoder = png::Decoder::new(BufReader::new(input));
    decoder.set_ignore_text_chunk(true);
    decoder.set_ignore_iccp_chunk(true);
    let reader = decoder.read_info().map_err(|error| undecodable(name, error))?;
    if raw_bytes(reader.info()) > length as f64 * MOST_EXPANSION {
        return Err(invalid(name, "it holds too few bytes for its size"));
    }
    region::check_expansion(
        [reader.info().width, reader.info().height].map(|side| side as usize),
        name,
        length,
        limits,
    )?;
    Ok(reader)
}

fn raw_bytes(info: &Info) -> f64 {
    f64::from(info.width) * f64::from(info.height) * info.bits_per_pixel() as f64 / 8.0
}

fn for_each_row(
    reader: &mut Reader,
    name: &str,
    limits: &Limits,
    mut f: impl FnMut(usize, &[u8]) -> Result<()>,
) -> Result<()> {
    if reader.info().interlaced {
        // No row is complete before the last pass.
        limits.check_room(raw_bytes(reader.info()))?;
        let mut image = vec![0; reader.output_buffer_size().ok_or_else(|| limits.exceeded(Limit::DataBytes))?];
        let frame = reader.next_frame(&mut image).map_err(|error| undecodable(name, error))?;
        return image.chunks_exact(frame.line_size).enumerate().try_for_each(|(row, bytes)| f(row, bytes));
    }
    let mut row = 0;
    while let Some(bytes) = reader.next_row().map_err(|error| undecodable(name, error))? {
        f(row, bytes.data())?;
        row += 1;
    }
    Ok(())
}

/// The grey level of a pixel, NaN if it is transparent, or none if it has a colour.
fn level(info: &Info, row: &[u8], column: usize) -> Option<f64> {
    let bits = info.bit_depth as usize;
    let channel = |index| sample(row, bits, column * info.color_type.samples() + index);
    // The decoder keeps the transparent colour in one byte a channel, or two if the image has 16 bits.
    let transparent = |index| sample(info.trns.as_deref()?, bits.max(8), index);
    let first = channel(0)?;
    let (colour, is_hidden) = match info.color_type {
        ColorType::Grayscale => ([first; 3], transparent(0) == Some(first)),
        ColorType::GrayscaleAlpha => ([first; 3], channel(1)? == 0),
        ColorType::Rgb => ([first, channel(1)?, channel(2)?], (0..3).all(|index| transparent(index) == channel(index))),
        ColorType::Rgba => ([first, channel(1)?, channel(2)?], channel(3)? == 0),
        ColorType::Indexed => {
            let entry = info.palette.as_deref()?.as_chunks::<3>().0.get(usize::from(first))?;
            (entry.map(u16::from), transparent(first.into()) == Some(0))
        }
    };
    if is_hidden { Some(f64::NAN) } else { (colour == [colour[0]; 3]).then_some(colour[0].into()) }
}

fn sample(bytes: &[u8], bits: usize, index: usize) -> Option<u16> {
    if bits == 16 {
        return bytes.as_chunks().0.get(index).map(|&pair| u16::from_be_bytes(pair));
    }
    let start = index * bits;
    bytes.get(start / 8).map(|&byte| u16::from(byte << (start % 8) >> (8 - bits)))
}

fn coloured(name: &str, column: usize, row: usize) -> Diagnostic {
    Diagnostic::error(format!("`{name}` is a colour image: the pixel in column {column} of row {row} is not grey"))
        .with_hint("a grid has one value a cell: save it as greyscale, or use the data that it was drawn from")
}

fn undecodable(name: &str, error: DecodingError) -> Diagnostic {
    match error {
        DecodingError::IoError(error) => unreadable(name, &error),
        error => invalid(name, error.to_string().to_lowercase().trim_end_matches('.')),
    }
}

fn invalid(name: &str, reason: &str) -> Diagnostic {
    Diagnostic::error(format!("`{name}` is not a valid PNG file: {reason}")).with_hint(damage::HINT)
}

#[cfg(test)]
mod tests;
