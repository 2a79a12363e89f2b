//! Grid mappings: the variables whose attributes say how x and y lie on the globe.

use super::variable::Variable;
use crate::crs::RotatedPole;

pub(super) struct Projection {
    /// An `EPSG:` code, a PROJ string or WKT.
    pub crs: String,
    /// The length of the coordinates' unit, if they must be turned into metres.
    pub metres: Option<f64>,
}

impl Projection {
    pub fn new(mapping: &Variable, x: &Variable) -> Option<Self> {
        let units = x.text("units").unwrap_or("m").to_lowercase();
        let metres = match units.trim_end_matches('s') {
            "m" | "meter" | "metre" => Some(1.0),
            "km" | "kilometer" | "kilometre" => Some(1000.0),
            // A satellite's scanning angles.
            "rad" | "radian" => mapping.decimal("perspective_point_height"),
            _ => None,
        };
        let scaled = metres.filter(|&metres| metres != 1.0);
        if let Some(crs) = spelled_out(mapping) {
            let has_own_unit = ["+units=km", "+to_meter", "kilomet"].iter().any(|unit| crs.contains(unit));
            return Some(Self { crs, metres: scaled.filter(|_| !has_own_unit) });
        }
        Some(Self { crs: proj_string(mapping, metres?)?, metres: scaled })
    }
}

/// The system of plain longitudes and latitudes, if they do not count from Greenwich.
pub(super) fn shifted_globe(mapping: &Variable) -> Option<String> {
    let meridian = mapping.decimal("longitude_of_prime_meridian").filter(|&longitude| longitude != 0.0)?;
    (mapping.text("grid_mapping_name") == Some("latitude_longitude"))
        .then(|| format!("+proj=longlat +pm={meridian} {}", datum(mapping)))
}

fn spelled_out(mapping: &Variable) -> Option<String> {
    const NAMES: [&str; 6] = ["crs_wkt", "spatial_ref", "proj4", "proj4text", "proj4_params", "proj4string"];
    let code = || {
        let written = || mapping.text("epsg_code").filter(|code| code.to_uppercase().starts_with("EPSG:"));
        mapping.decimal("epsg_code").map(|code| format!("EPSG:{code}")).or_else(|| written().map(str::to_uppercase))
    };
    NAMES.iter().find_map(|name| mapping.text(name)).map(str::to_owned).or_else(code)
}

/// The PROJ string for the parameters that CF defines.
fn proj_string(mapping: &Variable, metres: f64) -> Option<String> {
    let first = |names: &[&str]| names.iter().find_map(|name| mapping.decimal(name));
    let parallels = mapping.decimals("standard_parallel");
    let latitude = ("lat_0", mapping.decimal("latitude_of_projection_origin"));
    let scale = ("k_0", first(&["scale_factor_at_projection_origin", "scale_factor_at_central_meridian"]));
    let true_scale = parallels.first().map_or(scale, |&parallel| ("lat_ts", Some(parallel)));
    let cone = || Some(vec![latitude, ("lat_1", Some(*parallels.first()?)), ("lat_2", parallels.last().copied())]);
    let (name, mut parameters) = match mapping.text("grid_mapping_name")? {
        "albers_conical_equal_area" => ("aea", cone()?),
        "azimuthal_equidistant" => ("aeqd", vec![latitude]),
        "geostationary" => ("geos", vec![("h", Some(mapping.decimal("perspective_point_height")?))]),
        "lambert_azimuthal_equal_area" => ("laea", vec![latitude]),
        "lambert_conformal_conic" => ("lcc", cone()?),
        "lambert_cylindrical_equal_area" => ("cea", vec![true_scale]),
        "mercator" => ("merc", vec![true_scale]),
        "orthographic" => ("ortho", vec![latitude]),
        "polar_stereographic" => {
            let pole = 90.0_f64.copysign(latitude.1.or(parallels.first().copied())?);
            ("stere", vec![("lat_0", Some(pole)), true_scale])
        }
        "sinusoidal" => ("sinu", vec![]),
        "stereographic" => ("stere", vec![latitude, scale]),
        "transverse_mercator" => ("tmerc", vec![latitude, scale]),
        _ => return None,
    };
    let meridians =
        ["straight_vertical_longitude_from_pole", "longitude_of_central_meridian", "longitude_of_projection_origin"];
    parameters.extend([
        ("lon_0", first(&meridians)),
        ("x_0", mapping.decimal("false_easting").map(|easting| easting * metres)),
        ("y_0", mapping.decimal("false_northing").map(|northing| northing * metres)),
        ("pm", mapping.decimal("longitude_of_prime_meridian").filter(|&longitude| longitude != 0.0)),
    ]);
    let mut words = vec![format!("+proj={name}")];
    words.extend(parameters.into_iter().filter_map(|(key, value)| Some(format!("+{key}={}", value?))));
    if mapping.text("sweep_angle_axis") == Some("x") || mapping.text("fixed_angle_axis") == Some("y") {
        words.push("+sweep=x".to_owned());
    }
    words.push(datum(mapping));
    Some(words.join(" ") + " +units=m")
}

fn datum(mapping: &Variable) -> String {
    let flattening = mapping.decimal("inverse_flattening").filter(|&inverse| inverse != 0.0);
    let major = mapping.decimal("semi_major_axis").or(mapping.decimal("earth_radius"));
    let ellipsoid = match (major, flattening, mapping.decimal("semi_minor_axis")) {
        (Some(a), Some(rf), _) => format!("+a={a} +rf={rf}"),
        (Some(a), None, b) => format!("+a={a} +b={}", b.unwrap_or(a)),
        (None, ..) => "+ellps=WGS84".to_owned(),
    };
    let shift: Vec<String> = mapping.decimals("towgs84").iter().map(f64::to_string).collect();
    if matches!(shift.len(), 3 | 7) { format!("{ellipsoid} +towgs84={}", shift.join(",")) } else { ellipsoid }
}

/// The pole of a grid of longitudes and latitudes, if it has been moved.
pub(super) fn rotated_pole(mapping: &Variable) -> Option<RotatedPole> {
    Some(RotatedPole::new(
        mapping.decimal("grid_north_pole_longitude")? + 180.0,
        mapping.decimal("grid_north_pole_latitude")?,
        mapping.decimal("north_pole_grid_longitude").unwrap_or(0.0),
    ))
}
