//! The reference system that a file's GeoKeys describe.

use std::collections::BTreeMap;

use super::directory::{Directory, Tag};
use crate::crs::epsg;
use crate::diagnostic::Result;

const MODEL_TYPE: u64 = 1024;
const RASTER_TYPE: u64 = 1025;
const GEOGRAPHIC_SYSTEM: u64 = 2048;
const DATUM: u64 = 2050;
const PRIME_MERIDIAN: u64 = 2051;
const ELLIPSOID_UNITS: u64 = 2052;
const ANGULAR_UNITS: u64 = 2054;
const ELLIPSOID: u64 = 2056;
const SEMI_MAJOR_AXIS: u64 = 2057;
const SEMI_MINOR_AXIS: u64 = 2058;
const INVERSE_FLATTENING: u64 = 2059;
const PRIME_MERIDIAN_LONGITUDE: u64 = 2061;
const TO_WGS84: u64 = 2062;
const PROJECTED_SYSTEM: u64 = 3072;
const PROJECTION: u64 = 3074;
const METHOD: u64 = 3075;
const LINEAR_UNITS: u64 = 3076;
const LINEAR_UNIT_SIZE: u64 = 3077;

// Writers differ in which of the keys for an origin they use, so each parameter has several.
const FIRST_PARALLEL: &[u64] = &[3078];
const SECOND_PARALLEL: &[u64] = &[3079];
const LONGITUDE: &[u64] = &[3095, 3084, 3080, 3088];
const LATITUDE: &[u64] = &[3085, 3081, 3089];
const EASTING: &[u64] = &[3086, 3082, 3090];
const NORTHING: &[u64] = &[3087, 3083, 3091];
const SCALE: &[u64] = &[3092, 3093];

const USER_DEFINED: u64 = 32767;

/// A part of a PROJ string, or the reason that there is none.
type Terms = Result<String, String>;

pub struct GeoKeys {
    codes: BTreeMap<u64, u64>,
    /// Where the numbers of each key start in `floats`, and how many it has.
    places: BTreeMap<u64, (usize, usize)>,
    floats: Vec<f64>,
    citations: String,
}

impl GeoKeys {
    pub fn read(directory: &Directory) -> Result<Self> {
        let (mut codes, mut places) = (BTreeMap::new(), BTreeMap::new());
        let shorts = directory.integers(Tag::GeoKeyDirectory)?;
        // The header counts the keys, and values may follow them.
        let keys = shorts.get(3).map_or(0, |&keys| keys as usize);
        for &[key, tag, count, value] in shorts.as_chunks().0.iter().skip(1).take(keys) {
            if tag == 0 {
                codes.insert(key, value);
            } else if tag == Tag::GeoKeyDirectory as u64 {
                codes.extend(shorts.get(value as usize).map(|&code| (key, code)));
            } else if tag == Tag::GeoDoubleParams as u64 {
                places.insert(key, (value as usize, count as usize));
            }
        }
        let (floats, citations) = (directory.floats(Tag::GeoDoubleParams)?, directory.text(Tag::GeoAsciiParams)?);
        Ok(Self { codes, places, floats, citations })
    }

    pub fn cells_are_points(&self) -> bool {
        self.code(RASTER_TYPE) == Some(2)
    }

    /// An `EPSG:` code, a PROJ string or WKT, if the file has a reference system; or why it cannot be expressed.
    pub fn crs(&self) -> Result<Option<String>, String> {
        let is_projected = [PROJECTED_SYSTEM, PROJECTION, METHOD].iter().any(|key| self.codes.contains_key(key));
        let (key, described) = match self.code(MODEL_TYPE) {
            Some(3) => return Err("it is geocentric".to_owned()),
            Some(2) => (GEOGRAPHIC_SYSTEM, self.geographic()),
            Some(1) => (PROJECTED_SYSTEM, self.projected()),
            _ if is_projected => (PROJECTED_SYSTEM, self.projected()),
            _ if self.wkt().is_some() => return Ok(self.wkt()),
            _ if self.codes.contains_key(&GEOGRAPHIC_SYSTEM) => (GEOGRAPHIC_SYSTEM, self.geographic()),
            _ => return Ok(None),
        };
        match self.code(key) {
            Some(code) => Ok(Some(format!("EPSG:{code}"))),
            // Esri's web Mercator is a sphere's formula on an ellipsoid, which the keys cannot say.
            None if self.wkt().is_some_and(|wkt| wkt.contains("Auxiliary_Sphere")) => Ok(self.wkt()),
            None => described.or_else(|reason| self.wkt().ok_or(reason)).map(Some),
        }
    }

    fn code(&self, key: u64) -> Option<u64> {
        self.codes.get(&key).copied().filter(|code| (1..USER_DEFINED).contains(code))
    }

    fn numbers(&self, key: u64) -> Option<&[f64]> {
        let &(start, count) = self.places.get(&key)?;
        self.floats.get(start..)?.get(..count)
    }

    fn number(&self, keys: &[u64]) -> Option<f64> {
        keys.iter().find_map(|&key| self.numbers(key)?.first().copied())
    }

    /// GDAL and ArcGIS cite a system that the keys cannot describe.
    fn wkt(&self) -> Option<String> {
        let (_, rest) = self.citations.split_once("ESRI PE String = ")?;
        rest.split('|').next().map(str::to_owned)
    }

    fn geographic(&self) -> Terms {
        Ok(format!("+proj=longlat {}", self.datum()?))
    }

    fn projected(&self) -> Terms {
        let metres = match (self.code(LINEAR_UNITS), self.number(&[LINEAR_UNIT_SIZE])) {
            (Some(9001), _) | (None, None) => 1.0,
            (Some(9002), _) => 0.3048,
            (Some(9003), _) => 1200.0 / 3937.0,
            (Some(9036), _) => 1000.0,
            (_, Some(size)) => size,
            (Some(code), None) => return Err(format!("its unit of length, number {code}, is not known")),
        };
        let projection = match (self.code(PROJECTION), self.code(METHOD)) {
            (Some(code @ 16001..=16060), _) => format!("utm +zone={}", code - 16000),
            (Some(code @ 16101..=16160), _) => format!("utm +zone={} +south", code - 16100),
            (_, Some(method)) => {
                let [x, y] = [EASTING, NORTHING].map(|keys| self.number(keys).unwrap_or(0.0) * metres);
                format!("{} +x_0={x} +y_0={y}", self.method(method)?)
            }
            _ => return Err("it does not name its projection".to_owned()),
        };
        let units = if metres == 1.0 { "+units=m".to_owned() } else { format!("+to_meter={metres}") };
        Ok(format!("+proj={projection} {} {units}", self.datum()?))
    }

    fn method(&self, method: u64) -> Terms {
        let [lon, lat, first] = [LONGITUDE, LATITUDE, FIRST_PARALLEL].map(|keys| self.number(keys).unwrap_or(0.0));
        let second = self.number(SECOND_PARALLEL).unwrap_or(first);
        let scale = self.number(SCALE).unwrap_or(1.0);
        let centred = |name: &str| format!("{name} +lat_0={lat}");
        let scaled = |name: &str| format!("{name} +lat_0={lat} +k_0={scale}");
        let conic = |name: &str| format!("{name} +lat_0={lat} +lat_1={first} +lat_2={second}");
        let terms = match method {
            1 => scaled("tmerc"),
            7 if first != 0.0 => format!("merc +lat_ts={first}"),
            7 if lat != 0.0 && scale == 1.0 => format!("merc +lat_ts={lat}"),
            7 => format!("merc +k_0={scale}"),
            8 => conic("lcc"),
            9 => format!("{} +lat_1={lat}", scaled("lcc")),
            10 => centred("laea"),
            11 => conic("aea"),
            12 => centred("aeqd"),
            13 => conic("eqdc"),
            // A polar stereographic projection keeps its latitude of true scale in the key of the origin.
            15 if lat.abs() != 90.0 => format!("stere +lat_0={} +lat_ts={lat}", 90_f64.copysign(lat)),
            14 | 15 => scaled("stere"),
            16 => scaled("sterea"),
            17 => format!("{} +lat_ts={first}", centred("eqc")),
            18 => centred("cass"),
            19 => centred("gnom"),
            20 => "mill +R_A".to_owned(),
            21 => centred("ortho"),
            22 => centred("poly"),
            23 => "robin".to_owned(),
            24 => "sinu".to_owned(),
            28 => format!("cea +lat_ts={first}"),
            _ => return Err(format!("its projection, method number {method}, is not known")),
        };
        Ok(format!("{terms} +lon_0={lon}"))
    }

    fn datum(&self) -> Terms {
        if !matches!(self.code(ANGULAR_UNITS), None | Some(9102 | 9122)) {
            return Err("its angles are not in degrees".to_owned());
        }
        if !matches!(self.code(ELLIPSOID_UNITS), None | Some(9001)) {
            return Err("the axes of its ellipsoid are not in metres".to_owned());
        }
        // The classic geographic systems are numbered 2000 below their datums.
        let datum = self.code(GEOGRAPHIC_SYSTEM).map(|code| code + 2000).or(self.code(DATUM));
        let mut terms = match datum {
            Some(6326) => "+datum=WGS84".to_owned(),
            Some(6269) => "+datum=NAD83".to_owned(),
            Some(6258 | 6283) => "+ellps=GRS80".to_owned(),
            _ => self.ellipsoid().ok_or("it does not describe its ellipsoid")?,
        };
        if let Some(shift) = self.numbers(TO_WGS84) {
            terms += &format!(" +towgs84={}", shift.iter().map(f64::to_string).collect::<Vec<_>>().join(","));
        } else if let Some(entry) = datum.and_then(|datum| epsg::entry(datum.checked_sub(2000)? as u32)) {
            // The file names its datum, and leaves the shift to the reader.
            match (entry.get("towgs84"), entry.get("datum")) {
                (Some(shift), _) if shift.split(',').any(|number| number != "0") => {
                    terms += &format!(" +towgs84={shift}")
                }
                (None, Some(name)) => terms = format!("+datum={name}"),
                _ => {}
            }
        }
        let is_elsewhere =
            self.code(PRIME_MERIDIAN).is_some_and(|code| code != 8901) || matches!(datum, Some(6801..6905));
        match self.number(&[PRIME_MERIDIAN_LONGITUDE]) {
            Some(longitude) if longitude != 0.0 => Ok(format!("{terms} +pm={longitude}")),
            None if is_elsewhere => Err("its prime meridian is not known".to_owned()),
            _ => Ok(terms),
        }
    }

    fn ellipsoid(&self) -> Option<String> {
        if let Some(a) = self.number(&[SEMI_MAJOR_AXIS]) {
            return Some(match self.number(&[INVERSE_FLATTENING]).filter(|&inverse| inverse != 0.0) {
                Some(inverse) => format!("+a={a} +rf={inverse}"),
                None => format!("+a={a} +b={}", self.number(&[SEMI_MINOR_AXIS]).unwrap_or(a)),
            });
        }
        let name = match self.code(ELLIPSOID)? {
            7001 => "airy",
            7004 => "bessel",
            7008 => "clrk66",
            7019 => "GRS80",
            7022 => "intl",
            7024 => "krass",
            7030 => "WGS84",
            _ => return None,
        };
        Some(format!("+ellps={name}"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_named_datum_brings_its_shift() {
        let crs = |system: u64, ellipsoid: u64| {
            let codes = [(MODEL_TYPE, 1), (PROJECTION, 16030), (GEOGRAPHIC_SYSTEM, system), (ELLIPSOID, ellipsoid)];
            let (places, floats, citations) = Default::default();
            GeoKeys { codes: codes.into(), places, floats, citations }.crs().unwrap().unwrap()
        };
        assert!(crs(4230, 7022).contains("+ellps=intl +towgs84=-87,-98,-121"));
        assert!(crs(4267, 7008).contains("+datum=NAD27"));
        assert_eq!(crs(4258, 7019), "+proj=utm +zone=30 +ellps=GRS80 +units=m");
    }
}
