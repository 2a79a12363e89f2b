//! The back end in pure Rust. It refuses what it would get wrong.

mod faithful;
mod wkt;

use proj4rs::Proj;

use super::parameters::Parameters;
use super::spelling::Spelling;
use super::{Axes, Opened, Transform, epsg};
use crate::diagnostic::{Diagnostic, Result};
use crate::geometry::Position;

/// Why a system cannot be used, to follow a colon.
type Reason = String;

struct Pair {
    own: Proj,
    wgs84: Proj,
}

pub(super) fn open(spelling: &Spelling) -> Result<Opened> {
    let parameters = match spelling {
        Spelling::Code { authority, code } if authority == "EPSG" => look_up(*code),
        Spelling::Code { .. } => Err("only EPSG codes are built in".into()),
        Spelling::Proj(parameters) => Ok(parameters.clone()),
        Spelling::Wkt(text) => wkt::translate(text),
    };
    parameters.and_then(build).map_err(|reason| {
        Diagnostic::error(format!("cannot use the reference system `{}`: {reason}", spelling.name())).with_hint(
            "give `crs` as a PROJ string, or install isopleth with the cargo feature `proj`, which knows more systems",
        )
    })
}

fn look_up(code: u32) -> Result<Parameters, Reason> {
    let entry = epsg::entry(code).ok_or("it is not among the built-in codes for maps")?;
    // Heights are of no concern here.
    let parameters = entry.without(&["geoidgrids"]);
    faithful::check_entry(code, &parameters)?;
    // The table leaves out that these two Křovák systems count south and west.
    Ok(if matches!(code, 2065 | 5513) { parameters.with("axis", "swu") } else { parameters })
}

fn build(parameters: Parameters) -> Result<Opened, Reason> {
    let parameters = faithful::simplified(parameters);
    faithful::check(&parameters)?;
    let own = compile(&parameters)?;
    let shifts = parameters.has("towgs84") || parameters.has("datum");
    // A system without a datum turns the shift off, which saves time.
    let wgs84 = compile(&Parameters::read("+proj=longlat").with(if shifts { "datum" } else { "ellps" }, "WGS84"))?;
    let axes = if own.is_latlong() { Axes::angles(1_f64.to_radians()) } else { Axes::lengths(own.to_meter()) };
    Ok(Opened {
        parameters,
        prime_meridian: own.from_greenwich().to_degrees(),
        axes: axes.pointing([own.axis()[0], own.axis()[1]]),
        home: None,
        transform: Box::new(Pair { own, wgs84 }),
    })
}

fn compile(parameters: &Parameters) -> Result<Proj, Reason> {
    Proj::from_proj_string(&parameters.to_string()).map_err(|error| error.to_string().to_lowercase())
}

impl Transform for Pair {
    fn unproject(&self, position: Position) -> Option<Position> {
        convert(&self.own, &self.wgs84, position)
    }

    fn project(&self, lon_lat: Position) -> Option<Position> {
        convert(&self.wgs84, &self.own, lon_lat)
    }
}

fn convert(from: &Proj, to: &Proj, position: Position) -> Option<Position> {
    let [x, y] = if from.is_latlong() { position.map(f64::to_radians) } else { position };
    let mut point = (x, y, 0.0);
    proj4rs::transform::transform(from, to, &mut point).ok()?;
    Some(if to.is_latlong() { [point.0, point.1].map(f64::to_degrees) } else { [point.0, point.1] })
}
