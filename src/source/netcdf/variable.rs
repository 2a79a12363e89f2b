//! Variables, what their attributes say of them, and which one is drawn.

use std::collections::BTreeSet;

use netcdf_reader::{NcAttrValue, NcType, NcVariable};

use super::file::File;
use super::time::Clock;
use crate::diagnostic::{Diagnostic, Result};
use crate::table::position_of_name;

pub(super) struct Variable {
    /// The name after those of its groups, as in `model/wind`.
    pub path: String,
    pub header: NcVariable,
}

/// What a dimension or a coordinate measures. Of two that are drawn, the earlier in this list goes on x.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Role {
    X,
    Time,
    Other,
    Y,
    Vertical,
}

impl Role {
    pub fn of_name(name: &str) -> Self {
        match name.to_lowercase().trim_end_matches("_stag") {
            "x" | "xc" | "nx" | "lon" | "long" | "longitude" | "rlon" | "easting" | "west_east" => Self::X,
            "y" | "yc" | "ny" | "lat" | "latitude" | "rlat" | "northing" | "south_north" => Self::Y,
            "z" | "depth" | "height" | "altitude" | "lev" | "level" | "plev" | "bottom_top" => Self::Vertical,
            "t" | "time" => Self::Time,
            _ => Self::Other,
        }
    }
}

impl Variable {
    pub fn new(prefix: &str, header: NcVariable) -> Self {
        Self { path: format!("{prefix}{}", header.name), header }
    }

    pub fn name(&self) -> &str {
        &self.header.name
    }

    pub fn dimensions(&self) -> impl Iterator<Item = (&str, usize)> {
        let dimensions = self.header.dimensions.iter();
        dimensions.map(|dimension| (dimension.name.as_str(), usize::try_from(dimension.size).unwrap_or(usize::MAX)))
    }

    pub fn shape(&self) -> impl Iterator<Item = usize> {
        self.dimensions().map(|(_, length)| length)
    }

    pub fn rank(&self) -> usize {
        self.header.dimensions.len()
    }

    pub fn value_bytes(&self) -> usize {
        self.header.dtype.size().unwrap_or(1)
    }

    pub fn is_numeric(&self) -> bool {
        self.header.dtype.is_primitive() && !self.is_text()
    }

    pub fn is_text(&self) -> bool {
        matches!(self.header.dtype, NcType::Char | NcType::String)
    }

    pub fn is_single_precision(&self) -> bool {
        self.header.dtype == NcType::Float
    }

    /// Whether it has one number or one text for each step of this dimension, and nothing else.
    pub fn runs_along(&self, dimension: (&str, usize)) -> bool {
        let rank = if self.header.dtype == NcType::Char { 2 } else { 1 };
        self.header.dtype.is_primitive() && self.rank() == rank && self.dimensions().next() == Some(dimension)
    }

    pub fn attribute(&self, name: &str) -> Option<&NcAttrValue> {
        self.header.attribute(name).map(|attribute| &attribute.value)
    }

    /// An attribute that is text and is not blank.
    pub fn text(&self, attribute: &str) -> Option<&str> {
        let text = match self.attribute(attribute)? {
            NcAttrValue::Chars(text) => text,
            NcAttrValue::Strings(texts) => texts.first()?,
            _ => return None,
        };
        Some(text.trim_matches(|c: char| c.is_whitespace() || c == '\0')).filter(|text| !text.is_empty())
    }

    /// The numbers of an attribute, even if they are written as text.
    pub fn numbers(&self, attribute: &str) -> Vec<f64> {
        match self.text(attribute) {
            Some(text) => text.split([' ', ',']).filter_map(|word| word.parse().ok()).collect(),
            None => self.attribute(attribute).and_then(NcAttrValue::as_f64_vec).unwrap_or_default(),
        }
    }

    /// The finite numbers of an attribute as its writer meant them: 0.01 for the float that is nearest to that.
    pub fn decimals(&self, attribute: &str) -> Vec<f64> {
        let single = matches!(self.attribute(attribute), Some(NcAttrValue::Floats(_)));
        let numbers = self.numbers(attribute).into_iter().filter(|number| number.is_finite());
        numbers.map(|number| if single { shortest_decimal(number) } else { number }).collect()
    }

    pub fn decimal(&self, attribute: &str) -> Option<f64> {
        self.decimals(attribute).first().copied()
    }

    pub fn clock(&self) -> Option<Clock> {
        Clock::new(self.text("units")?, self.text("calendar"))
    }

    /// "Air temperature (K)".
    pub fn label(&self) -> String {
        self.label_in(self.text("units").filter(|&units| units != "1"))
    }

    /// As a coordinate, a time has no units, because it is shown as dates.
    pub fn axis_label(&self) -> String {
        if self.clock().is_some() { self.label_in(None) } else { self.label() }
    }

    pub fn label_in(&self, units: Option<&str>) -> String {
        let standard = || self.text("standard_name").map(|name| name.replace('_', " "));
        let name = self.text("long_name").map(str::to_owned).or_else(standard).unwrap_or(self.name().to_owned());
        units.map_or(name.clone(), |units| format!("{name} ({units})"))
    }

    /// [`Role::X`] for a true longitude and [`Role::Y`] for a true latitude.
    pub fn geographic(&self) -> Option<Role> {
        let units = self.text("units").unwrap_or("degrees").to_lowercase();
        let direction = units.strip_prefix("deg").map(|rest| rest.trim_start_matches("ree").trim_start_matches('s'));
        let name = self.text("standard_name").unwrap_or(self.name()).to_lowercase();
        match (direction?.trim_start_matches(['_', ' ', '-']), name.trim_start_matches("nav_")) {
            (_, "grid_longitude" | "grid_latitude") => None,
            ("e" | "east", _) | ("", "lon" | "long" | "longitude") => Some(Role::X),
            ("n" | "north", _) | ("", "lat" | "latitude") => Some(Role::Y),
            _ => None,
        }
    }

    pub fn role(&self) -> Role {
        let axis = self.text("axis").map(Role::of_name).filter(|&role| role != Role::Other);
        axis.or_else(|| self.geographic()).unwrap_or_else(|| match self.text("standard_name").unwrap_or_default() {
            "projection_x_coordinate" | "projection_x_angular_coordinate" | "grid_longitude" => Role::X,
            "projection_y_coordinate" | "projection_y_angular_coordinate" | "grid_latitude" => Role::Y,
            "depth" | "height" | "altitude" | "air_pressure" => Role::Vertical,
            _ if self.clock().is_some() => Role::Time,
            _ if self.text("positive").is_some() => Role::Vertical,
            _ if matches!(self.text("units"), Some("Pa" | "hPa" | "mbar" | "millibars" | "dbar")) => Role::Vertical,
            _ => Role::of_name(self.name()),
        })
    }

    /// Whether it only describes other variables, even if none refers to it.
    fn is_descriptive(&self) -> bool {
        self.dimensions().next().is_none_or(|(first, _)| first == self.name())
            || self.geographic().is_some()
            || self.attribute("grid_mapping_name").is_some()
            || ["_bnds", "_bounds"].iter().any(|ending| self.path.ends_with(ending))
    }

    /// "`t` (time, lat, lon): Air temperature".
    fn summary(&self) -> String {
        let dimensions: Vec<&str> = self.dimensions().map(|(name, _)| name).collect();
        let long_name = self.text("long_name").map(|name| format!(": {name}")).unwrap_or_default();
        format!("`{}` ({}){long_name}", self.path, dimensions.join(", "))
    }

    fn check_type(&self) -> Result<&Self> {
        let held = match self.header.dtype {
            _ if self.is_numeric() => return Ok(self),
            NcType::Char | NcType::String => "strings",
            NcType::Compound { .. } => "compound values",
            NcType::Enum { .. } => "values of an enumeration",
            NcType::VLen { .. } => "lists of varying length",
            _ => "values of a user-defined type",
        };
        Err(Diagnostic::error(format!("the variable `{}` holds {held}, which are not supported", self.path))
            .with_hint("choose a `variable` that holds plain numbers"))
    }
}

/// The number with the fewest digits that gives the same 32-bit float.
pub(super) fn shortest_decimal(single: f64) -> f64 {
    (single as f32).to_string().parse().unwrap_or(single)
}

/// The variable that is `wanted`, or else the only one that holds data.
pub(super) fn choose<'a>(file: &'a File, wanted: Option<&str>) -> Result<&'a Variable> {
    if let Some(wanted) = wanted {
        return named(file, wanted.trim_start_matches('/'))?.check_type();
    }
    match data_variables(file)[..] {
        [only] => only.check_type(),
        [] => Err(Diagnostic::error(format!("`{}` has no data variable", file.name))
            .with_hint("check the step that wrote it, or name a coordinate as the `variable`")),
        ref several => {
            const LISTED: usize = 40;
            let mut list: Vec<String> = several.iter().take(LISTED).map(|variable| variable.summary()).collect();
            list.extend((several.len() > LISTED).then(|| format!("and {} more", several.len() - LISTED)));
            Err(Diagnostic::error(format!("`{}` has {} variables", file.name, several.len()))
                .with_hint(format!("set `variable` to one of {}", list.join("; ")))
                .offering("variable", several.iter().map(|variable| variable.path.as_str())))
        }
    }
}

fn named<'a>(file: &'a File, wanted: &str) -> Result<&'a Variable> {
    let all = || file.variables.iter();
    let by_path = position_of_name(wanted, all().map(|variable| variable.path.as_str()));
    let mut in_groups = all().filter(|variable| variable.name() == wanted);
    let by_name = in_groups.next().filter(|_| in_groups.next().is_none());
    by_path.map(|index| &file.variables[index]).or(by_name).ok_or_else(|| {
        Diagnostic::error(format!("`{}` has no variable `{wanted}`", file.name))
            .suggesting(wanted, data_variables(file).iter().map(|variable| variable.path.as_str()))
    })
}

/// Those that hold numbers, if any do.
fn data_variables<'a>(file: &'a File) -> Vec<&'a Variable> {
    const REFERENCES: [&str; 4] = ["coordinates", "bounds", "climatology", "grid_mapping"];
    let referred = |user| REFERENCES.iter().flat_map(move |attribute| file.listed(user, attribute));
    let referred: BTreeSet<&str> = file.variables.iter().flat_map(referred).map(|other| other.path.as_str()).collect();
    let is_data = |variable: &&Variable| !variable.is_descriptive() && !referred.contains(variable.path.as_str());
    let (numeric, others): (Vec<_>, _) = file.variables.iter().filter(is_data).partition(|data| data.is_numeric());
    if numeric.is_empty() { others } else { numeric }
}
