//! Well-known text as a PROJ string.

use proj4wkt::Builder;
use proj4wkt::builder::Node;

use super::faithful::{LOST_SHIFT, is_geocentric};
use super::{Parameters, Reason, look_up};
use crate::crs::spelling::{horizontal_part, own_code};

/// Esri's files and WKT 2 name a datum without giving its shift. These are the much used ones that have a shift: the
/// letters and digits of their names, and the code of their geographic system.
const DATUMS: [(&[&str], u32); 31] = [
    (&["amersfoort"], 4289),
    (&["arc1960"], 4210),
    (&["australian1966", "australiangeodeticdatum1966"], 4202),
    (&["australian1984", "australiangeodeticdatum1984"], 4203),
    (&["belge1972", "reseaunationalbelge1972"], 4313),
    (&["ch1903"], 4149),
    (&["ch1903+"], 4150),
    (&["deutscheshauptdreiecksnetz"], 4314),
    (&["european1950", "europeandatum1950"], 4230),
    (&["ggrs1987", "greekgeodeticreferencesystem1987"], 4121),
    (&["hongkong1980"], 4611),
    (&["hungarian1972", "hungariandatum1972"], 4237),
    (&["israel", "israel1993"], 4141),
    (&["kkj", "kartastokoordinaattijarjestelma1966"], 4123),
    (&["luxembourg1930", "luxembourgreferenceframe"], 4181),
    (&["mgi", "militargeographischeinstitut", "militargeographischeinstitutferro"], 4312),
    (&["montemario"], 4265),
    (&["newzealand1949", "newzealandgeodeticdatum1949"], 4272),
    (&["northamerican1927", "northamericandatum1927"], 4267),
    (&["ntf", "nouvelletriangulationfrancaise", "nouvelletriangulationfrancaiseparis"], 4275),
    (&["osgb1936", "osgb36", "ordnancesurveyofgreatbritain1936"], 4277),
    (&["provisionalsamerican1956", "provisionalsouthamericandatum1956"], 4248),
    (&["pulkovo1942"], 4284),
    (&["rt1990", "riketskoordinatsystem1990"], 4124),
    (&["sjtsk", "systemoftheunifiedtrigonometricalcadastralnetwork"], 4156),
    (&["southamerican1969", "southamericandatum1969"], 4618),
    (&["tm65"], 4299),
    (&["tm75", "geodeticdatumof1965"], 4300),
    (&["tokyo"], 4301),
    (&["vietnam2000"], 4756),
    (&["wgs1972", "worldgeodeticsystem1972"], 4322),
];

const UNREADABLE: &str = "its WKT is malformed, or not that of a map in a known projection";

pub(super) fn translate(text: &str) -> Result<Parameters, Reason> {
    spell_out(text).or_else(|reason| own_code(text).and_then(|code| look_up(code).ok()).ok_or(reason))
}

fn spell_out(text: &str) -> Result<Parameters, Reason> {
    let text = horizontal_part(text);
    let parameters = Parameters::read(&proj4wkt::wkt_to_projstring(text).map_err(|_| UNREADABLE)?);
    let base = match Builder::new().parse(text).map_err(|_| UNREADABLE)? {
        Node::PROJCRS(system) => {
            // GDAL adds a PROJ string where its WKT falls short, as it does for Web Mercator.
            if let Some(extension) = system.proj4_extension {
                return Ok(Parameters::read(extension));
            }
            let units = [&system.unit, &system.geogcs.unit].map(|unit| unit.as_ref().map(|unit| unit.factor));
            for parameter in &system.projection.parameters {
                let units = units.into_iter().chain([parameter.unit.as_ref().map(|unit| unit.factor)]).flatten();
                if !is_carried_over(parameter.value, units, &parameters) {
                    return Err(format!("its parameter `{}` would be ignored", parameter.name));
                }
            }
            system.geogcs
        }
        Node::GEOGCRS(system) => match &system.unit {
            Some(unit) if (unit.factor.to_degrees() - 1.0).abs() > 1e-6 => {
                return Err("its angles are not in degrees".into());
            }
            _ => system,
        },
        _ => return Ok(parameters),
    };
    if !base.datum.to_wgs84.is_empty() {
        return Ok(parameters);
    }
    let code = base.authority.filter(|id| id.name == "EPSG").and_then(|id| id.code.parse().ok());
    match code.into_iter().chain(datum_code(base.datum.name)).find_map(|code| look_up(code).ok()) {
        Some(known) => Ok(with_shift_of(&known, parameters)),
        None if is_geocentric(&parameters) || is_nameless(base.datum.name) => Ok(parameters),
        None => Err(LOST_SHIFT.into()),
    }
}

/// Whether a parameter's value is neutral, or is in the PROJ string in one of its possible units.
fn is_carried_over(value: &str, units: impl Iterator<Item = f64>, parameters: &Parameters) -> bool {
    let Ok(value) = value.parse::<f64>() else { return false };
    // These are fixed by the method.
    let implied: &[f64] = match parameters.method() {
        "krovak" => &[78.5, -1.0, 90.0],
        "somerc" => &[90.0],
        _ => &[],
    };
    let kept: Vec<f64> = parameters.pairs().filter_map(|(_, value)| value.parse().ok()).collect();
    let is_kept = |value: f64| [&kept, implied, &[0.0, 1.0]].concat().iter().any(|kept| (kept - value).abs() < 1e-6);
    is_kept(value) || units.flat_map(|unit| [value * unit, (value * unit).to_degrees()]).any(is_kept)
}

fn datum_code(name: &str) -> Option<u32> {
    let letters = name.trim_start_matches("D_").chars().filter(|&c| c.is_ascii_alphanumeric() || c == '+');
    let name = letters.collect::<String>().to_ascii_lowercase();
    DATUMS.iter().find(|(names, _)| names.contains(&name.as_str())).map(|&(_, code)| code)
}

/// Whether a datum is only an ellipsoid, so that there is no shift to lose.
fn is_nameless(name: &str) -> bool {
    let name = name.to_ascii_lowercase().replace('_', " ");
    ["unknown", "unnamed", "undefined", "not specified"].iter().any(|word| name.contains(word))
}

fn with_shift_of(known: &Parameters, parameters: Parameters) -> Parameters {
    let parameters = parameters.without(&["towgs84"]);
    let shift = known.pairs().filter(|(key, _)| matches!(*key, "towgs84" | "datum" | "nadgrids"));
    shift.fold(parameters, |parameters, (key, value)| match key {
        // A sphere in place of the datum's ellipsoid is a quirk of the method, and no cause for a shift.
        _ if parameters.has("R") => parameters,
        "datum" => parameters.without(&["a", "rf"]).with(key, value),
        _ => parameters.with(key, value),
    })
}
