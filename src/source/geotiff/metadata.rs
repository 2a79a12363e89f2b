//! What GDAL's tags say of each band: its name, units, packing and no-data value.

use super::directory::{Directory, Tag, Tiff};
use super::sample::{Kind, Sample};
use crate::diagnostic::Result;
use crate::source::cell::missing::{self, Missing};
use crate::source::cell::number;

pub struct Metadata<'a> {
    tiff: &'a Tiff<'a>,
    items: Vec<Item>,
    no_data: String,
}

struct Item {
    band: usize,
    /// The role, for the items that GDAL itself reads, or else the name.
    key: String,
    text: String,
}

impl<'a> Metadata<'a> {
    pub fn read(directory: &Directory<'a>) -> Result<Self> {
        let items =
            parse_items(&directory.text(Tag::GdalMetadata)?).ok_or_else(|| directory.invalid(Tag::GdalMetadata))?;
        Ok(Self { tiff: directory.tiff, items, no_data: directory.text(Tag::GdalNoData)? })
    }

    fn get(&self, band: usize, key: &str) -> Option<&str> {
        self.items.iter().find(|item| item.band == band && item.key == key).map(|item| item.text.as_str())
    }

    pub fn label(&self, band: usize) -> Option<String> {
        let description = self.get(band, "description").or(self.get(band, "long_name"));
        match (description, self.get(band, "unittype").or(self.get(band, "units"))) {
            (Some(description), Some(units)) => Some(format!("{description} ({units})")),
            (description, units) => description.or(units).map(str::to_owned),
        }
    }

    pub fn meaning(&self, band: usize, sample: Sample, missing: Missing) -> Result<Meaning> {
        let parse = |what: &str, text: &str| {
            let is_nan = missing::is_gap(text) || missing::is_windows_nan(text);
            let number = number::plain(text).or_else(|| number::spelled(text, b',')).or(is_nan.then_some(f64::NAN));
            number.ok_or_else(|| self.tiff.damaged(&format!("its {what} `{}` is not a number", text.escape_debug())))
        };
        let scale = self.get(band, "scale").map_or(Ok(1.0), |text| parse("scale", text))?;
        let offset = self.get(band, "offset").map_or(Ok(0.0), |text| parse("offset", text))?;
        let no_data = Some(self.no_data.trim()).filter(|text| !text.is_empty());
        let no_data = no_data.map(|text| parse("no-data value", text)).transpose()?;
        let physical = missing.numbers;
        let mut stored: Vec<f64> = physical.iter().copied().chain(no_data).collect();
        if sample.kind == Kind::Float {
            stored.iter_mut().for_each(|number| *number = missing::as_float(*number, sample.bits));
        }
        stored.retain(|number| !number.is_nan());
        Ok(Meaning { left_out: if no_data.is_some() { f64::NAN } else { 0.0 }, stored, scale, offset, physical })
    }
}

/// The elements `<Item name="…" sample="0" role="…">text</Item>`, which never nest.
fn parse_items(xml: &str) -> Option<Vec<Item>> {
    let mut items = Vec::new();
    for element in xml.split("<Item").skip(1) {
        let (attributes, rest) = element.split_once('>')?;
        let attribute = |name: &str| {
            let (_, rest) = attributes.split_once(&format!(" {name}="))?;
            rest.split(['"', '\'']).nth(1)
        };
        let Some(band) = attribute("sample").filter(|_| !attributes.ends_with('/')) else { continue };
        // GDAL escapes the text once itself, and once more in writing the XML.
        let text = unescape(&unescape(rest.split_once("</Item")?.0.trim()));
        if !text.is_empty() {
            items.push(Item {
                band: band.parse().ok()?,
                key: attribute("role").or(attribute("name"))?.to_owned(),
                text,
            });
        }
    }
    Some(items)
}

fn unescape(text: &str) -> String {
    const ENTITIES: [(&str, &str); 5] =
        [("&lt;", "<"), ("&gt;", ">"), ("&quot;", "\""), ("&apos;", "'"), ("&amp;", "&")];
    ENTITIES.iter().fold(text.to_owned(), |text, (entity, character)| text.replace(entity, character))
}

/// The way from stored values to physical ones.
pub struct Meaning {
    /// The stored value of a chunk that a sparse file leaves out.
    pub left_out: f64,
    /// The values that are missing, before and after unpacking.
    stored: Vec<f64>,
    physical: Vec<f64>,
    scale: f64,
    offset: f64,
}

impl Meaning {
    pub fn apply(&self, values: &mut [f64]) {
        missing::blank_out(values, &self.stored);
        if (self.scale, self.offset) != (1.0, 0.0) {
            values.iter_mut().for_each(|value| *value = *value * self.scale + self.offset);
            missing::blank_out(values, &self.physical);
        }
    }
}
