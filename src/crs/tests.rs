use super::*;

/// The rows of the table that `proj_values.py` wrote: a name, a longitude and latitude, and where PROJ puts them.
pub(crate) fn proj_values() -> impl Iterator<Item = (&'static str, Position, Position)> {
    include_str!("../../tests/fixtures/proj_values.tsv").lines().map(|line| {
        let cells: Vec<&str> = line.split('\t').collect();
        let position = |first: usize| [first, first + 1].map(|index| cells[index].parse().unwrap());
        (cells[0], position(1), position(3))
    })
}

fn systems() -> impl Iterator<Item = (&'static str, Position, Position)> {
    proj_values().filter(|row| Crs::is_spelt(row.0))
}

fn crs(text: &str) -> Crs {
    Crs::parse(text).unwrap()
}

fn metres_apart(crs: &Crs, a: Position, b: Position) -> f64 {
    let [east, north] = crs.axes().east_and_north([a[0] - b[0], a[1] - b[1]]);
    libm::hypot(east, north) * 6_378_137.0
}

/// Most datums have several published shifts, which differ by a few metres.
fn tolerance(crs: &Crs) -> f64 {
    let exact = ["+", "EPSG:3", "EPSG:8857", "EPSG:4326", "WGS"];
    match crs.name() {
        name if exact.iter().any(|start| name.starts_with(start)) => 0.01,
        "EPSG:5513" => 15.0,
        _ => 5.0,
    }
}

#[test]
fn systems_agree_with_proj() {
    assert!(systems().count() > 30);
    for (text, lon_lat, expected) in systems() {
        let system = crs(text);
        let there = metres_apart(&system, system.from_lon_lat(lon_lat).unwrap(), expected);
        let back = metres_apart(&crs("CRS84"), system.to_lon_lat(expected).unwrap(), lon_lat);
        assert!(there.max(back) < tolerance(&system), "{system:?} is off by {there} m and {back} m");
    }
}

#[cfg(feature = "proj")]
#[test]
fn both_back_ends_agree() {
    for (text, lon_lat, _) in systems() {
        let [full, builtin] = [full::open, builtin::open].map(|open| Crs::parse_with(text, open).unwrap());
        let [a, b] = [&full, &builtin].map(|system| system.from_lon_lat(lon_lat).unwrap());
        assert!(metres_apart(&full, a, b) < tolerance(&full), "{full:?}: {a:?} and {b:?}");
        let traits = |system: &Crs| {
            let lengths = system.axes().east_and_north([1e3, 2e3]).map(|length| (length * 1e9).round());
            let reach = system.reach().map(|(center, radius)| [center[0], center[1], radius].map(f64::round));
            (system.is_lon_lat(), system.axes().are_angles(), (system.central_meridian() * 1e4).round(), reach, lengths)
        };
        assert_eq!(traits(&full), traits(&builtin), "{full:?}");
    }
}

#[cfg(feature = "proj")]
#[test]
fn proj_takes_what_is_not_built_in() {
    for text in ["EPSG:27200", "EPSG:26717", "EPSG:4807", "ESRI:54042", "+proj=eck4 +lon_0=10", "EPSG:7405"] {
        let system = crs(text);
        let back = system.to_lon_lat(system.from_lon_lat(system.0.home).unwrap()).unwrap();
        assert!(metres_apart(&crs("CRS84"), back, system.0.home) < 1.0, "{text}");
    }
}

#[test]
fn threads_share_a_system() {
    let system = crs("EPSG:27700");
    let convert = || system.to_lon_lat([400e3, 300e3]).unwrap();
    std::thread::scope(|scope| {
        for thread in [(); 4].map(|()| scope.spawn(convert)) {
            assert_eq!(thread.join().unwrap(), convert());
        }
    });
}

#[test]
fn codes_have_many_spellings() {
    let url = "http://www.opengis.net/def/crs/EPSG/0/3857";
    for text in [" epsg:3857\n", "urn:ogc:def:crs:EPSG::3857", "urn:ogc:def:crs:EPSG:6.18:3857", "EPSG:900913", url] {
        assert!(Crs::is_spelt(text));
        assert_eq!(crs(text).name(), "EPSG:3857");
    }
    for text in ["mercator", "equal-earth", "", "4326", "a[0]", "+1"] {
        assert!(!Crs::is_spelt(text) && Crs::parse(text).is_err(), "{text}");
    }
}

const ESRI_WGS84: &str = r#"GEOGCS["GCS_WGS_1984",DATUM["D_WGS_1984",SPHEROID["WGS_1984",6378137.0,298.257223563]],
    PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]]"#;

#[test]
fn modern_degrees_need_no_transform() {
    let heights = r#"VERTCS["EGM96_Geoid",VDATUM["EGM96_Geoid"],PARAMETER["Direction",1.0],UNIT["Meter",1.0]]"#;
    let with_heights = format!("{ESRI_WGS84},{heights}");
    let codes = ["CRS84", "urn:ogc:def:crs:OGC:1.3:CRS84", "EPSG:4269", "EPSG:4258", "+proj=longlat +R=6371229"];
    for text in codes.into_iter().chain([ESRI_WGS84, &with_heights]) {
        assert!(crs(text).is_lon_lat(), "{text}");
        assert_eq!(crs(text).to_lon_lat([350.0, 10.0]), Some([350.0, 10.0]));
    }
    assert!(crs("EPSG:4277").axes().are_angles() && !crs("EPSG:4277").is_lon_lat());
    assert!(!crs("EPSG:3857").axes().are_angles());
}

#[test]
fn sameness_is_not_a_matter_of_spelling() {
    assert!(crs("EPSG:32633").is_same_as(&crs("+proj=tmerc +lon_0=15 +k=0.9996 +x_0=500000 +datum=WGS84")));
    assert!(crs("EPSG:4326").is_same_as(&crs(ESRI_WGS84)));
    for (a, b) in [(32633, 32634), (32633, 32733), (3857, 3395), (4326, 4277), (32631, 23031), (4326, 3857)] {
        assert!(!crs(&format!("EPSG:{a}")).is_same_as(&crs(&format!("EPSG:{b}"))), "{a} and {b}");
    }
}

#[test]
fn systems_know_their_middle() {
    assert_eq!(crs("EPSG:32756").central_meridian(), 153.0);
    assert!((crs("EPSG:27572").central_meridian() - 2.337229).abs() < 1e-6);
    assert_eq!(crs("EPSG:3413").reach(), Some(([-45.0, 90.0], 90.0)));
    assert_eq!(crs("EPSG:8857").reach(), None);
}

#[test]
fn places_out_of_sight_have_no_coordinates() {
    // The Swiss projection would put the first of these in Switzerland.
    assert_eq!(crs("EPSG:2056").from_lon_lat([-172.5, 39.0]), None);
    assert_eq!(crs("+proj=geos +h=35786023 +R=6371000").from_lon_lat([170.0, 0.0]), None);
    assert_eq!(crs("EPSG:3857").from_lon_lat([0.0, 91.0]), None);
    assert_eq!(crs("EPSG:3857").to_lon_lat([f64::NAN, 0.0]), None);
}

#[test]
fn what_is_not_built_in_names_the_feature() {
    let nameless_shift = ESRI_WGS84.replace("D_WGS_1984", "D_Local").replace("6378137.0", "6378388.0");
    let odd_parameter = format!(
        r#"PROJCS["odd",{ESRI_WGS84},PROJECTION["Transverse_Mercator"],PARAMETER["Twist",12.5],UNIT["Meter",1.0]]"#
    );
    for (text, cause) in [
        ("EPSG:26717", "needs a grid"),
        ("EPSG:2000", "datum shift"),
        ("EPSG:31282", "out of date"),
        ("EPSG:27200", "`nzmg`"),
        ("EPSG:4807", "grads"),
        ("EPSG:4978", "geocentric"),
        ("EPSG:5703", "not among"),
        ("ESRI:54042", "only EPSG"),
        ("+proj=laea +R_A", "`+R_A` would be ignored"),
        ("+proj=merc +lon0=10", "`+lon0` would be ignored"),
        ("+proj=merc +lon_0=10d30", "decimal number"),
        (&nameless_shift, "datum shift"),
        (&odd_parameter, "`Twist`"),
    ] {
        let error = Crs::parse_with(text, builtin::open).unwrap_err();
        assert!(error.message().contains(cause), "{error}");
        assert!(error.hint().unwrap().contains("feature `proj`"));
    }
}

#[test]
fn no_spelling_may_name_a_file() {
    let extended = |extension: &str| format!("{},{extension}]", ESRI_WGS84.strip_suffix(']').unwrap());
    for text in [
        "+init=epsg:4326",
        "+proj=longlat +nadgrids=shift.gsb",
        "+proj=longlat nadgrids = @null,shift.gsb",
        "+proj=longlat +geoidgrids=geoid.gtx",
        "+proj=pipeline +step +proj=merc",
        "+proj=tinshift +file=shift.json",
        &extended(r#"EXTENSION["PROJ4_GRIDS","shift.gsb"]"#),
        &extended(r#"EXTENSION["PROJ4","+proj=longlat +nadgrids=@null,shift.gsb"]"#),
        &extended(r#"ParameterFile ["Latitude and longitude difference file","shift.gsb"]"#),
    ] {
        let error = Crs::parse(text).unwrap_err();
        assert!(["name a file", "a pipeline"].iter().any(|words| error.message().contains(words)), "{error}");
    }
}

#[test]
fn nonsense_is_an_error() {
    let nested = "GEOGCS[".repeat(4000);
    let strings = ["+proj=utm +zone=99", "+proj=nothing", "+zone=3", "+proj=merc +k=1 +k=2", "+proj=merc +a=-1"];
    let others =
        ["EPSG:", "EPSG:99999999999", "EPSG:1", "EPSG:4978", "EPSG:5703", "GEOGCS[", "COMPD_CS[\"é\",", &nested];
    for text in strings.into_iter().chain(others) {
        assert!(Crs::parse(text).is_err(), "{text}");
    }
}
