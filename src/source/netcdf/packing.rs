//! From the numbers that are stored to the values that are meant.

use netcdf_reader::{NcAttrValue, NcType};

use super::variable::Variable;
use crate::source::cell::missing::{Missing, as_float, blank_out};
use crate::table::Value;

pub(super) struct Packing {
    /// Stored numbers that mean no data.
    gaps: Vec<f64>,
    /// The least and the greatest stored number that count.
    valid: [f64; 2],
    /// What a negative stored number lacks, when a signed type stands in for an unsigned one.
    wrap: f64,
    scale: f64,
    offset: f64,
}

impl Packing {
    /// Coordinates keep the values outside their valid range, which is often -180 to 180 beside 0 to 360.
    pub fn of_coordinate(variable: &Variable) -> Self {
        let unsigned = variable.text("_Unsigned").is_some_and(|flag| flag.eq_ignore_ascii_case("true"));
        let signed = matches!(variable.header.dtype, NcType::Byte | NcType::Short | NcType::Int | NcType::Int64);
        let mut packing = Self {
            gaps: Vec::new(),
            valid: [f64::NEG_INFINITY, f64::INFINITY],
            wrap: if unsigned && signed { libm::scalbn(1.0, 8 * variable.value_bytes() as i32) } else { 0.0 },
            scale: variable.decimal("scale_factor").unwrap_or(1.0),
            offset: variable.decimal("add_offset").unwrap_or(0.0),
        };
        // The default of a signed type would be in the middle of the unsigned range.
        let default = default_fill(&variable.header.dtype).filter(|_| packing.wrap == 0.0);
        let fill = variable.numbers("_FillValue").first().copied().or(default);
        let gaps = fill.into_iter().chain(variable.numbers("missing_value"));
        packing.gaps = gaps.map(|gap| packing.as_stored(variable, gap)).collect();
        packing
    }

    pub fn of_data(variable: &Variable, missing: &[Value]) -> Self {
        let mut packing = Self::of_coordinate(variable);
        if let [least, greatest] = packing.limits(variable, "valid_range")[..] {
            packing.valid = [least, greatest];
        } else {
            packing.valid[0] = packing.limits(variable, "valid_min").pop().unwrap_or(f64::NEG_INFINITY);
            packing.valid[1] = packing.limits(variable, "valid_max").pop().unwrap_or(f64::INFINITY);
        }
        for value in Missing::new(missing).numbers {
            packing.gaps.push(packing.pack(variable, value));
        }
        packing
    }

    /// Limits should be stored numbers, but floats beside packed integers can only be unpacked ones.
    fn limits(&self, variable: &Variable, attribute: &str) -> Vec<f64> {
        let floats = matches!(variable.attribute(attribute), Some(NcAttrValue::Floats(_) | NcAttrValue::Doubles(_)));
        let unpacked = floats && holds_integers(variable) && self.scale > 0.0;
        let stored = |limit| if unpacked { self.pack(variable, limit) } else { self.as_stored(variable, limit) };
        variable.numbers(attribute).into_iter().map(stored).collect()
    }

    /// An attribute's number as the variable would hold it, whatever the attribute's own type.
    fn as_stored(&self, variable: &Variable, number: f64) -> f64 {
        if variable.is_single_precision() { f64::from(number as f32) } else { self.unsigned(number) }
    }

    fn pack(&self, variable: &Variable, value: f64) -> f64 {
        match (value - self.offset) / self.scale {
            stored if variable.is_single_precision() => as_float(stored, 32),
            stored if holds_integers(variable) && (self.scale, self.offset) != (1.0, 0.0) => stored.round(),
            stored => stored,
        }
    }

    fn unsigned(&self, stored: f64) -> f64 {
        if stored < 0.0 { stored + self.wrap } else { stored }
    }

    pub fn unpack(&self, values: &mut [f64]) {
        let [least, greatest] = self.valid;
        // In pieces that stay in the cache from one pass to the next.
        for values in values.chunks_mut(1 << 11) {
            if self.wrap != 0.0 {
                values.iter_mut().for_each(|value| *value = self.unsigned(*value));
            }
            blank_out(values, &self.gaps);
            for value in values {
                let invalid = *value < least || *value > greatest;
                *value = if invalid { f64::NAN } else { *value * self.scale + self.offset };
            }
        }
    }
}

fn holds_integers(variable: &Variable) -> bool {
    !matches!(variable.header.dtype, NcType::Float | NcType::Double)
}

/// What a cell holds if it was never written. Bytes have too few values to give one up.
fn default_fill(stored: &NcType) -> Option<f64> {
    match stored {
        NcType::Short => Some(-32767.0),
        NcType::UShort => Some(u16::MAX.into()),
        NcType::Int => Some((-i32::MAX).into()),
        NcType::UInt => Some(u32::MAX.into()),
        NcType::Int64 => Some((i64::MIN + 2) as f64),
        NcType::UInt64 => Some((u64::MAX - 1) as f64),
        NcType::Float | NcType::Double => Some(libm::scalbn(15.0, 119)),
        _ => None,
    }
}
